# @package _global_
# The surface code's hook injection, grown from distance 5 to 11.
experiment:
  shots: {modest: 10_000_000, paper: 100_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: surface
      noise: uniform
      strategy: surface_hook
      decoder: pymatching
      noise.p: 0.0001,0.0002,0.0003,0.0005,0.0007,0.001
      shots: ${experiment.shots.${statistics}}
