# @package _global_
# Four states of bb144 by the paper's scheme.
experiment:
  shots: {modest: 5_000_000, paper: 100_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: noise_aware
      states: 4
      noise.p: 0.0001,0.0002,0.0003,0.0005,0.0007,0.001
      shots: ${experiment.shots.${statistics}}
