"""The Hydra edge: from overrides to the `Settings` of each job. Nothing beneath imports Hydra.

`command` and `launch.run` take the same path. `plan` checks the overrides, and Hydra then calls a
`job.Job` for each run. In a sweep, the callback in `plugins` first puts `sweeps.PresetSweeper` and
`launcher.CheckingLauncher` in place. `launch.gather` returns the rows, or reports the failures.
"""
