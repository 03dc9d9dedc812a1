"""Noise models, and the one statement of which channel follows which operation."""

from runner.noise.models import REFERENCE_P, Asymmetric, NoiseModel, Rates, Si1000, Uniform

__all__ = ["REFERENCE_P", "Asymmetric", "NoiseModel", "Rates", "Si1000", "Uniform"]
