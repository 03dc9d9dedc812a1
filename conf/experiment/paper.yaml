# @package _global_
# Every result of arXiv:2604.05126, and ours beside them. statistics=paper takes the paper's shots.
# Presets spell equal settings alike, in the same order, so that a job they share runs once.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      experiment: >-
        paper_bb_uniform,
        paper_bb_asymmetric,
        paper_breakdown,
        paper_objectives,
        paper_hgp,
        paper_discard,
        paper_general_k,
        paper_surface,
        beyond,
        small_angles
