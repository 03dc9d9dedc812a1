"""A program written for release 0.1.0, with a plug-in for every group. Never update it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas
import sinter
from runner.design.noise_aware import NoiseAware

import runner
from codes import css_code
from codes.io import read_matrix
from runner.analysis.faults import FaultModel
from runner.circuit.program import Role
from runner.design.objectives import BasisProblem
from runner.design.task import Candidate, DesignTask, Search
from runner.noise import NoiseModel, Rates
from runner.sampling.postselect import Rule


@runner.register("code", "self_dual")
@dataclass(frozen=True)
class SelfDual:
    file_options: ClassVar[tuple[str, ...]] = ("matrix",)
    matrix: str
    copies: int = 1

    def build(self):
        checks = np.kron(np.eye(self.copies, dtype=np.uint8), read_matrix(self.matrix))
        return css_code(f"self_dual{self.copies}", checks, checks)


@runner.register("noise", "slow_readout")
@dataclass(frozen=True)
class SlowReadout(NoiseModel):
    multiples = Rates(p_init=1, p_meas=4, p_idle=0.5, p_1q=1, p_2q=1)


@runner.register("strategy", "best_of")
@dataclass(frozen=True)
class BestOf:
    budgets: list[int] | None = None

    def search(self, task: DesignTask) -> Search:
        assert task.rates.p_meas == 4 * task.rates.p_2q
        designs = [NoiseAware(budget=budget).search(task).design for budget in self.budgets]
        scores = list(task.map("Scoring", task.score, designs))
        best = min(range(len(designs)), key=lambda i: scores[i].cost)
        return Search(designs[best], tuple(map(Candidate.of, designs, scores)), False)


@runner.register("objective", "one_type")
@dataclass(frozen=True)
class OneType:
    x: bool = True

    def choose(self, problem: BasisProblem):
        return problem.is_x == self.x


@runner.register("decoder", "single_faults")
@dataclass(frozen=True)
class SingleFaults(sinter.Decoder):
    min_probability: float = 0.0

    def check_code(self, code):
        if code.n > 20:
            raise runner.InputError("too large for a table")

    def compile_decoder_for_dem(self, *, dem):
        return Table(FaultModel.from_dem(dem).likeliest(), self.min_probability)


class Table(sinter.CompiledDecoder):
    def __init__(self, model, min_probability):
        syndromes = np.packbits(model.incidence().toarray(), axis=1, bitorder="little")
        flips = np.packbits(model.effect_bits(), axis=1, bitorder="little")
        rows = zip(syndromes, flips, model.probabilities, strict=True)
        self.table = {key.tobytes(): flip for key, flip, p in rows if p >= min_probability}
        self.nothing = np.zeros(flips.shape[1], np.uint8)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        shots = bit_packed_detection_event_data
        return np.array([self.table.get(shot.tobytes(), self.nothing) for shot in shots])


@runner.register("postselect", "noisy_rounds")
@dataclass(frozen=True)
class NoisyRounds(Rule):
    roles = (Role.FIXED, Role.PARITY, Role.LATER)


FILES = {
    "hamming.txt": "0 0 0 1 1 1 1\n0 1 1 0 0 1 1\n1 0 1 0 1 0 1\n",
    "conf/code/mine.yaml": "type: self_dual\nmatrix: ???\ncopies: 1\n",
    "conf/noise/mine.yaml": "type: slow_readout\np: 1.0e-3\np_idle: null\n",
    "conf/strategy/mine.yaml": "type: best_of\nbudgets: [1, 3]\n",
    "conf/objective/mine.yaml": "type: one_type\nx: true\n",
    "conf/decoder/mine.yaml": "type: single_faults\nmin_probability: 0.0\n",
    "conf/postselect/mine.yaml": "type: noisy_rounds\n",
}
for name, text in FILES.items():
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)

groups = ("code", "noise", "strategy", "objective", "decoder", "postselect")
typed = [f"{group}=mine" for group in groups]
typed += ["schedule=coloring", "code.matrix=hamming.txt"]
typed += ["code.copies=2", "objective.x=false", "theta=[pi/4,pi/2]"]
rows = runner.run([*typed, "shots=2000", "shard=0,1", "workers=1"], config_dir="conf", quiet=True)
try:
    runner.run([*typed, "code.copies=3", "theta=0"], config_dir="conf", quiet=True)
except runner.InputError as error:
    refusal = str(error)

task = runner.load("outputs").iloc[0]
patterns = runner.load(out="outputs", table="patterns")
facts = {
    "choices": [task[group] for group in groups],
    "rows": [len(rows), len(pandas.read_parquet("outputs/results"))],
    "shots": int(task.shots),
    "patterns_add_up": bool(patterns.errors.sum() == task.errors > 0),
    "candidates": len(runner.load("outputs", "candidates")),
    "sites": task.sites.tolist(),
    "p_meas": task.p_meas,
    "first_order_total": round(task.first_order_total, 9),
    "discard_proxy": round(task.discard_proxy, 9),
    "depth": int(task.depth),
    "refusal": refusal,
}
print(json.dumps(facts))
