"""Noise models: each turns one strength p into a rate per kind of operation."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from codes import CssCode, InputError
from runner.noise.calibration import calibrated
from runner.noise.channels import CHANNELS
from runner.noise.device import REFERENCE_P, Device, Rates
from runner.noise.given_table import as_table
from runner.registry import register


@dataclass(frozen=True)
class NoiseModel:
    """A subclass gives `multiples`, its rates in units of p. A rate that is set overrides it."""

    multiples: ClassVar[Rates]
    file_options: ClassVar[tuple[str, ...]] = ("calibration",)

    p: float = 1e-3
    p_init: float | None = None
    p_meas: float | None = None
    p_idle: float | None = None
    p_1q: float | None = None
    p_2q: float | None = None
    p_wait: float | None = None
    # By keyword only, so that a subclass's own options keep their places.
    bias: float | None = field(default=None, kw_only=True)
    calibration: Any = field(default=None, kw_only=True)  # whatever `as_table` takes

    def __post_init__(self) -> None:
        if (table := as_table(self._shared("calibration"))) is not None:
            object.__setattr__(self, "calibration", table)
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
        if (bias := self._shared("bias")) is not None:
            if not bias > 0:
                raise InputError(f"noise.bias={bias:g} must be above 0, or null for no bias.")
            _check_bias(Device(self.rates, bias))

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
        return Rates(*(_rounded(rate / max(rates) * REFERENCE_P) for rate in rates))

    def device(
        self, code: CssCode, gates: str = "cx", qubit_map: Sequence[int] | None = None
    ) -> Device:
        """This model on the qubits of `code`. Each call reads the calibration table."""
        plain = Device(self.rates, self._shared("bias"), gates=gates)
        device = calibrated(plain, as_table(self._shared("calibration")), code, qubit_map)
        _check_bias(device)
        return device

    def reference_device(self, code: CssCode, gates: str = "cx") -> Device:
        """The same proportions, at the strength that designs are searched at."""
        return self.scaled(self.device(code, gates))

    def scaled(self, device: Device) -> Device:
        """One of this model's devices, at that strength."""
        if not device.parts:
            return replace(device, rates=self.reference_rates)
        strength = device.strength
        return replace(
            device,
            rates=Rates(*(_rounded(rate / strength) for rate in device.rates)),
            parts=tuple(
                part._replace(rate=_rounded(part.rate / strength)) for part in device.parts
            ),
        )

    def _shared(self, option: str) -> Any:
        """A subclass that computes its rates from an option of the same name keeps it to itself."""
        cls, base = type(self), NoiseModel
        redeclared = cls.__dataclass_fields__[option] is not base.__dataclass_fields__[option]
        computes = cls.rates is not base.rates or not isinstance(
            getattr(cls, "multiples", 0), Rates
        )
        return None if redeclared and computes else getattr(self, option)


def _rounded(rate: float) -> float:
    """Without the rounding errors of scaling, which would give each p a design of its own."""
    return float(f"{rate:.9g}")


def _check_bias(device: Device) -> None:
    """X and Y errors that are independent make some Z errors between them."""
    for channel in CHANNELS.values():
        own = [part.rate for part in device.parts if part.source == channel.source]
        rate = max([device.rates.of(channel.source), *own])
        if channel.intensities(np.array([rate]), device.bias).min() < 0:
            raise InputError(
                f"noise.bias={device.bias:g} is too low for a {channel.source} rate of {rate:g}: "
                "no independent errors make so few Z's. Raise the bias, or lower the rate."
            )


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
