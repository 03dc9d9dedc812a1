# @package _global_
# All 12 states of bb144 by stabilizer cleaning. The paper does not say whether it post-selects here.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      experiment: part/general_k_none,part/general_k_full
