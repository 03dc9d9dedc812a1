# @package _global_
# Annealed sites and hooks on all 12 logical qubits of bb144, in the code's own basis and in a free
# one, against the paper's scheme and the surface code.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      experiment: >-
        paper_surface,
        part/surface_zz_full,
        part/surface_soft,
        part/twelve_full,
        part/twelve_soft,
        part/twelve_zz_full,
        part/twelve_zz_soft,
        part/twelve_hard_then_soft
