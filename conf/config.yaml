defaults:
  - code: bb144
  - noise: uniform
  - strategy: noise_aware
  - objective: protection
  - decoder: cluster
  - postselect: full
  - _self_
  - schema # of the node `experiment`
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

schedule: native # or optimized, or coloring
gates: cx # or cz
basis: free # or code: each state on one of the code's own logical qubits
states: auto # or max, or a number
theta: pi/2 # one angle, or a list with one per state
rounds: 3
qubit_map: null # the device's number for each qubit: a list, or a file of two columns
seed: 0 # fixes the design, not the samples

shots: auto # attempts per shard; 0 is analysis only
max_errors: null
statistics: modest # of an experiment= preset; or paper
workers: auto
shard: 0
out: outputs
optimize: null # the result column that a job returns to the sweeper

hydra:
  callbacks:
    runner:
      _target_: runner.app.plugins.Setup
  job:
    chdir: false
    name: injection
  run:
    dir: ${out}/launches/${now:%Y-%m-%d_%H-%M-%S} # made only if a setting needs it
  sweep:
    dir: ${out}/launches/${now:%Y-%m-%d_%H-%M-%S}
    subdir: ${hydra.job.num}
  help:
    app_name: runner
    header: |
      Design, analyse and sample magic state injection on a CSS code.
      Usage: python -m runner [-m] [--config-dir FOLDER] [--config-name NAME] [option=value ...]
