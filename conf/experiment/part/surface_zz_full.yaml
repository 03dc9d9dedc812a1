# @package _global_
# The surface code's hook injection with a ZZ rotation.
experiment:
  shots: {modest: 10_000_000, paper: 100_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: surface
      noise: uniform
      strategy: surface_hook
      strategy.rotation: zz
      decoder: pymatching
      noise.p: 0.001
      shots: ${experiment.shots.${statistics}}
