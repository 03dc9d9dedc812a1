# @package _global_
# Twelve hooks, where the fixed stabilizers end an attempt early and soft judges the rest.
experiment:
  shots: {modest: 2_000_000, paper: 20_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: hook
      strategy.rotation: z,zz
      basis: code,free
      states: 12
      postselect: soft
      postselect.hard: fixed
      postselect.max_discard: 0.8 # the hard rule alone discards 0.73
      noise.p: 0.001
      shots: ${experiment.shots.${statistics}}
