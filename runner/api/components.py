"""Importing this module registers everything that is built in."""

import runner.design.objectives
import runner.design.strategies.annealed
import runner.design.strategies.general_k
import runner.design.strategies.hook
import runner.design.strategies.mixed
import runner.design.strategies.multi_rotation
import runner.design.strategies.noise_aware
import runner.design.strategies.saved
import runner.design.strategies.surface_hook
import runner.noise
import runner.sampling.decoders.belief
import runner.sampling.decoders.cluster
import runner.sampling.decoders.extras
import runner.sampling.decoders.matching
import runner.sampling.postselect  # noqa: F401
from codes.families.bicycle import Bicycle
from codes.families.file import CodeFile
from codes.families.hgp import HypergraphProduct
from codes.families.steane import Steane
from codes.families.surface import Surface
from runner.registry import register

# codes/ imports nothing of runner/, so its families cannot register themselves.
register("code", "bicycle")(Bicycle)
register("code", "file")(CodeFile)
register("code", "hgp")(HypergraphProduct)
register("code", "steane")(Steane)
register("code", "surface")(Surface)
