# @package _global_
# Twelve annealed sites or hooks, in both bases, judged by block and by state.
experiment:
  shots: {modest: 1_000_000, paper: 10_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: annealed,hook
      basis: code,free
      states: 12
      postselect: soft,each
      noise.p: 0.001
      shots: ${experiment.shots.${statistics}}
