"""Noise models: each turns one strength p into a rate per kind of operation."""

from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from codes import InputError
from runner.registry import register

# Designs are searched at this strength, so that a sweep over p shares one design.
REFERENCE_P = 1e-3


class Rates(NamedTuple):
    """The paper's five rates, and the extra wait of SI1000 while other qubits collapse."""

    p_init: float
    p_meas: float
    p_idle: float
    p_1q: float
    p_2q: float
    p_wait: float = 0.0


@dataclass(frozen=True)
class NoiseModel:
    """A subclass gives `multiples`, its rates in units of p. A rate that is set overrides it."""

    multiples: ClassVar[Rates]

    p: float = 1e-3
    p_init: float | None = None
    p_meas: float | None = None
    p_idle: float | None = None
    p_1q: float | None = None
    p_2q: float | None = None
    p_wait: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.p <= 0.5:
            raise InputError(
                f"noise.p={self.p:g} is out of range: use a probability from 0 to 0.5."
            )
        for name, rate in self.rates._asdict().items():
            if not 0 <= rate <= 0.5:
                origin = f", from noise.p={self.p:g}," if getattr(self, name) is None else ""
                raise InputError(
                    f"noise.{name}={rate:g}{origin} is out of range: "
                    "use a probability from 0 to 0.5."
                )

    @property
    def rates(self) -> Rates:
        return Rates(
            *(
                float(f"{multiple * self.p:.14g}")
                if getattr(self, name) is None
                else getattr(self, name)
                for name, multiple in self.multiples._asdict().items()
            )
        )

    @property
    def reference_rates(self) -> Rates:
        """The same proportions, with the largest rate at REFERENCE_P."""
        for rates in (self.rates, replace(self, p=REFERENCE_P).rates, self.multiples):
            if max(rates) > 0:
                break
        return Rates(*(float(f"{rate / max(rates) * REFERENCE_P:.9g}") for rate in rates))


@register("noise", "uniform")
@dataclass(frozen=True)
class Uniform(NoiseModel):
    multiples = Rates(p_init=1, p_meas=1, p_idle=1, p_1q=1, p_2q=1)


@register("noise", "asymmetric")
@dataclass(frozen=True)
class Asymmetric(NoiseModel):
    multiples = Rates(p_init=0.1, p_meas=0.1, p_idle=0.1, p_1q=0.1, p_2q=1)


@register("noise", "si1000")
@dataclass(frozen=True)
class Si1000(NoiseModel):
    """The superconducting-inspired model of arXiv:2108.10457."""

    multiples = Rates(p_init=2, p_meas=5, p_idle=0.1, p_1q=0.1, p_2q=1, p_wait=2)
