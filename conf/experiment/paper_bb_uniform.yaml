# @package _global_
# bb144 under uniform noise: the first-order table, and error and discard against p.
experiment:
  shots: {modest: 5_000_000, paper: 100_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: noise_aware
      states: 1,2,3,4,5,6
      noise.p: 0.0001,0.0002,0.0005,0.001
      shots: ${experiment.shots.${statistics}}
