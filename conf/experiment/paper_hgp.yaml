# @package _global_
# hgp225 under uniform noise: the first-order table, and error and discard against p.
experiment:
  shots: {modest: 1_000_000, paper: 10_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: hgp225
      noise: uniform
      strategy: noise_aware
      states: 1,2,3,4,5,6
      noise.p: 0.0001,0.0002,0.0003
      shots: ${experiment.shots.${statistics}}
