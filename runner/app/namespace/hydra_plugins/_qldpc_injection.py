"""Our launcher and sweeper, under the package name that Hydra asks of a plug-in.

Hydra's scan passes over a file whose name starts with an underscore, and so no other program
imports this one. runner/app/plugins.py registers the classes.
"""

from runner.app import launcher, sweeps


class CheckingLauncher(launcher.CheckingLauncher):
    pass


class PresetSweeper(sweeps.PresetSweeper):
    pass
