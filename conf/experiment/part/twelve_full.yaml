# @package _global_
# Twelve annealed sites or hooks, in both bases, against p.
experiment:
  shots: {modest: 10_000_000, paper: 100_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: annealed,hook
      basis: code,free
      states: 12
      postselect: full
      noise.p: 0.0001,0.0003,0.001
      shots: ${experiment.shots.${statistics}}
