# @package _global_
# Annealed sites and hooks on all 12 logical qubits of bb144, against the paper's scheme and the
# surface code.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      experiment: paper_surface,part/twelve_full,part/twelve_soft
