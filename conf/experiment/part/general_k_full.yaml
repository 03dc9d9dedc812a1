# @package _global_
# Stabilizer cleaning, post-selected.
experiment:
  shots: {modest: 1_000_000, paper: 100_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: general_k
      postselect: full
      noise.p: 0.001
      shots: ${experiment.shots.${statistics}}
