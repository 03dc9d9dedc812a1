# @package _global_
# Both objectives on every feasible configuration of bb144, which the candidates table records.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: noise_aware
      states: 1,2,3,4,5,6
      objective: protection,fixed_count
      noise.p: 0.001
      shots: 0
