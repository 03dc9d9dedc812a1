"""Hydra takes a launcher or a sweeper only from this namespace package, so ours are named here.

Hydra's scan passes over a file whose name starts with an underscore, and so no other program
imports this one. runner/app/plugins.py registers the classes.
"""

from runner.app import launcher, sweeps


class CheckingLauncher(launcher.CheckingLauncher):
    pass


class PresetSweeper(sweeps.PresetSweeper):
    pass
