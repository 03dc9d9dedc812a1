# @package _global_
# Stabilizer cleaning, keeping every attempt.
experiment:
  shots: {modest: 20_000, paper: 1_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: general_k
      postselect: none
      noise.p: 0.001
      shots: ${experiment.shots.${statistics}}
