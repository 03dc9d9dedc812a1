"""A device: its gate set, and the noise of each of its qubits and couplers."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from runner.circuit.operations import HADAMARD, ROTATE, TWO_QUBIT
from runner.noise.channels import CHANNELS
from runner.noise.chip import Chip
from runner.options.kinds import check_word
from runner.options.settings import GATE_SETS

# Designs are searched at this strength, so that a sweep over p shares one design.
REFERENCE_P = 1e-3
_HIGHEST_SCALED = 0.1  # no part is scaled up beyond this, where its faults would saturate


class Rates(NamedTuple):
    """The paper's five rates, and the extra wait of SI1000 while other qubits collapse."""

    p_init: float
    p_meas: float
    p_idle: float
    p_1q: float
    p_2q: float
    p_wait: float = 0.0

    def of(self, source: str) -> float:
        return getattr(self, f"p_{source}")


class Part(NamedTuple):
    """A qubit or coupler with a rate of its own. Qubits have the program's numbers."""

    source: str
    qubits: tuple[int, ...]
    rate: float


@dataclass(frozen=True)
class Device:
    rates: Rates
    bias: float | None = None
    parts: tuple[Part, ...] = ()
    gates: str = "cx"
    # Every pair that the calibration lists, in rising order, whether or not it is among `parts`.
    couplers: frozenset[tuple[int, ...]] = field(default=frozenset(), compare=False, repr=False)
    chip: Chip = field(default=Chip(), compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        check_word("gates", self.gates, GATE_SETS)

    @classmethod
    def of(cls, noise: "Device | Rates") -> "Device":
        return noise if isinstance(noise, Device) else cls(noise)

    def rate(
        self, kind: int, qubits: ArrayLike, others: ArrayLike | None = None
    ) -> NDArray[np.float64]:
        """The total rate of the channel after an operation on each qubit, or pair with `others`."""
        channel, first = CHANNELS[kind], np.asarray(qubits, np.int64)
        rates = np.full(len(first), float(self.rates.of(channel.source)))
        if channel.source in self._tables:
            known, own = self._tables[channel.source]
            keys = _keys(first, np.asarray(others, np.int64) if channel.width == 2 else first)
            place = np.minimum(np.searchsorted(known, keys), len(known) - 1)
            rates = np.where(known[place] == keys, own[place], rates)
        return rates

    def intensities(
        self, kind: int, qubits: ArrayLike, others: ArrayLike | None = None
    ) -> NDArray[np.float64]:
        """The Poisson intensity of each of that channel's 4 or 16 terms, a row per operation."""
        table = CHANNELS[kind].intensities(self.rate(kind, qubits, others), self.bias)
        return np.maximum(table, 0)

    def unused_couplers(self, ops: NDArray[np.int64]) -> int:
        """How many of the calibration's couplers have no gate among a program's operations."""
        return len(self.couplers - _coupled(ops))

    def used_parts(self, ops: NDArray[np.int64]) -> tuple[Part, ...]:
        """`parts`, without those couplers, and without the 1q rate of a qubit with no such gate.

        With CX gates, preparing a site or measuring in X is one step, with no 1q noise of its own.
        """
        turned = set(map(tuple, ops[np.isin(ops[:, 1], (HADAMARD, ROTATE)), 2:3].tolist()))
        used = {"2q": _coupled(ops), "1q": turned}
        return tuple(p for p in self.parts if p.source not in used or p.qubits in used[p.source])

    def without(self, parts: Collection[Part]) -> "Device":
        return replace(self, parts=tuple(part for part in self.parts if part not in parts))

    @property
    def strength(self) -> float:
        """How many times noisier this is than the device that its designs are searched on."""
        worst = max((part.rate for part in self.parts), default=0.0)
        return max((max(self.rates) or worst) / REFERENCE_P, min(1, worst / _HIGHEST_SCALED))

    @cached_property
    def _tables(self) -> dict[str, tuple[NDArray[np.int64], NDArray[np.float64]]]:
        tables = {}
        for source in {part.source for part in self.parts}:
            own = [part for part in self.parts if part.source == source]
            qubits = np.array([part.qubits for part in own], np.int64)
            keys = _keys(qubits[:, 0], qubits[:, -1])
            order = np.argsort(keys)
            tables[source] = keys[order], np.array([part.rate for part in own])[order]
        return tables


def _coupled(ops: NDArray[np.int64]) -> set[tuple[int, ...]]:
    return set(map(tuple, np.sort(ops[np.isin(ops[:, 1], TWO_QUBIT), 2:], axis=1).tolist()))


def _keys(first: NDArray[np.int64], second: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.minimum(first, second) << 32 | np.maximum(first, second)
