# @package _global_
# The surface code's hook injection with soft post-selection, alone and after its hard rule.
experiment:
  shots: {modest: 5_000_000, paper: 50_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: surface
      noise: uniform
      strategy: surface_hook
      strategy.rotation: z,zz
      postselect: soft
      postselect.hard: none,full
      noise.p: 0.001
      shots: ${experiment.shots.${statistics}}
