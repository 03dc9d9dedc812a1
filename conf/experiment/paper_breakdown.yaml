# @package _global_
# p_J by noise source, on the paper's four logicals. Its caption says r = 2, which is either two
# rounds in all or two after the post-selected pair, so both are run.
experiment:
  shots: {modest: 10_000_000, paper: 100_000_000}
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      code: bb144
      noise: uniform
      strategy: noise_aware
      strategy.logicals: "[4,5,7,10]"
      rounds: 2,4
      noise.p: 0.001
      shots: ${experiment.shots.${statistics}}
