# @package _global_
# Twelve hooks with a ZZ rotation, in both bases.
experiment:
  shots: {modest: 30_000_000, paper: 300_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: hook
      strategy.rotation: zz
      basis: code,free
      states: 12
      postselect: full
      noise.p: 0.001
      shots: ${experiment.shots.${statistics}}
