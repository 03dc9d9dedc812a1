# @package _global_
# Twelve hooks with a ZZ rotation, in both bases, judged by block and by state.
experiment:
  shots: {modest: 2_000_000, paper: 20_000_000}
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
      postselect: soft,each
      noise.p: 0.001
      shots: ${experiment.shots.${statistics}}
