# @package _global_
# Twelve states of one rotation each, from θ = 0.001 to 0.3.
experiment:
  shots: {modest: 1_000_000, paper: 10_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: hook
      states: 12
      theta: 0.001,0.003,0.01,0.03,0.1,0.3
      postselect: full
      noise.p: 0.001
      shots: ${experiment.shots.${statistics}}
