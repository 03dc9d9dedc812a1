"""Noise models, and the one statement of which channel follows which operation."""

from runner.noise.device import REFERENCE_P, Device, Part, Rates
from runner.noise.models import Asymmetric, NoiseModel, Si1000, Uniform

__all__ = [
    "REFERENCE_P",
    "Asymmetric",
    "Device",
    "NoiseModel",
    "Part",
    "Rates",
    "Si1000",
    "Uniform",
]
