"""A program written for release 0.2.0, which uses all that its manual offers. Never update it."""

import json
import pickle
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas
import sinter
import stim

import codes
import codes.families.file
import codes.io
import codes.io.circuits
import runner
from codes.families.steane import Steane
from codes.families.surface import Surface
from codes.schedules.optimized import optimized_round
from runner.analysis.faults import FaultModel
from runner.noise import Device, NoiseModel, Rates, Uniform
from runner.sampling.postselect import Rule

warnings.simplefilter("ignore")
seen = {}
hamming = np.array([[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]])
QUIET = {"workers": 1, "quiet": True}


def figure(job):
    return f"{job.analyse().first_order_total:.9e}"


# Every way to give a code.
np.savetxt("h.txt", hamming, fmt="%d")
Path("code.json").write_text(json.dumps({"hx": hamming.tolist(), "hz": hamming.tolist()}))
memory = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=3)
given = {
    "name": "steane",
    "family": {"type": "surface", "distance": 3},
    "instance": Surface(distance=3),
    "path": "code.json",
    "paths": ("h.txt", "h.txt"),
    "matrices": (hamming, hamming),
    "dict": {"hx": hamming, "hz": hamming, "name": "mine"},
    "code": codes.css_code("mine", hamming, hamming),
    "circuit": memory,
}
for way, code in given.items():
    job = runner.inject(code, strategy="general_k", schedule="coloring", **QUIET)
    seen[f"code as {way}"] = [job.analyse().code, job.states, figure(job)]
read = codes.families.file.CodeFile(path="code.json").build()
seen["read"] = [read.n, read.k, codes.io.read_matrix("h.txt").tolist()]
seen["labels"] = list(codes.io.circuits.code_from_circuit(memory, "memory").qubit_labels)
found = optimized_round(Steane().build(), seed=0)
seen["round"] = [found.depth, found.period, found.depth_of(3)]

# Every way to give a group.
noises = ("uniform", {"type": "uniform", "p": 1e-3}, {"p": 1e-3}, Uniform(p=1e-3))
jobs = [runner.inject("steane", strategy="general_k", noise=noise, **QUIET) for noise in noises]
seen["tasks"] = len({job.analyse().task_id for job in jobs})
try:
    runner.inject("steane", rounds=1)
except runner.InputError as error:
    seen["refusal"] = str(error)
seen["errors"] = [issubclass(runner.RunError, RuntimeError), runner.InputError is codes.InputError]

# Every keyword, and every member of an Injection.
Path("device.csv").write_text("operation,qubit,qubit2,error\n2q,4,7,0.02\nmeas,9,,0.03\n")
job = runner.inject(
    "steane",
    noise={"type": "asymmetric", "p": 2e-3, "calibration": "device.csv", "bias": 10},
    strategy={"type": "mixed", "effort": 0.1, "retime": True, "rotation": "z"},
    objective="protection",
    decoder={"type": "cluster", "budget": 200, "max_iter": 10},
    postselect="full",
    schedule="native",
    gates="cz",
    states="auto",
    theta="pi/3",
    rounds=2,
    seed=1,
    shots=500,
    max_errors=None,
    shard=2,
    out="saved",
    **QUIET,
)
design = job.design
seen["design"] = [design.bases, design.sites, design.bell_pairs, design.hooks, design.rotation]
seen["operators"] = [design.lx.tolist(), design.lz.tolist(), design.logicals, figure(job)]
for noisy, readout in [(True, "ideal"), (False, "ideal"), (True, None), (True, "x")]:
    circuit = job.circuit(noisy=noisy, readout=readout)
    sizes = [circuit.num_measurements, circuit.num_detectors, circuit.num_observables]
    seen[f"circuit {noisy} {readout}"] = sizes
seen["qasm"] = [job.qasm().count(word) for word in ("OPENQASM 3", "cz ", "measure", "rz(")]
bits = job.circuit(noisy=False, readout="x").compile_sampler().sample(5)
accepted, outcomes = job.decode(bits)
seen["decoded"] = [accepted.tolist(), job.decode(bits).outcomes.tolist()]
seen["shots"] = [int(job.sample().shots), int(job.sample(shots=300, max_errors=10**6).shots)]
seen["states"] = job.table("states")[["state", "logical", "kind"]].values.tolist()
seen["shown"] = [isinstance(job, runner.Injection), "First order" in str(job), bool(job.plot().axes)]
seen["pickled"] = int(pickle.loads(pickle.dumps(job)).analyse().shots)
path = job.save()
seen["saved"] = [path.parent.as_posix(), job.save("copy").name == path.name]

# The command line's pipeline, and the files.
typed = ["code=steane", "strategy=general_k", "workers=1", "shots=1000"]
rows = runner.run([*typed, "shard=0,1", "theta=pi/4"], quiet=True)
runner.run([*typed, "postselect=soft", "postselect.calibration_shots=500"], quiet=True)
stored = f"strategy.path=outputs/{rows.design_path[0]}"
again = runner.run(["strategy=saved", stored, "shots=0", "theta=pi/4", "out=again"], quiet=True)
seen["saved design"] = bool(again.first_order_total[0] == rows.first_order_total[0])
seen["rows"] = [len(pandas.read_parquet("outputs/results")), sorted(runner.load("outputs").shots)]
seen["copies"] = [runner.load("saved", "copy").shots.tolist(), len(runner.load(["saved", "again"]))]
joined = runner.load("saved").merge(runner.load("saved", "devices"), how="left")
seen["devices"] = joined[["gates", "bias", "calibrated_parts", "shots"]].values.tolist()
for table in ("results", "states", "devices", "patterns", "budgets", "candidates", "curves"):
    seen[f"columns of {table}"] = list(runner.load("outputs", table).columns)
seen["columns of layouts"] = list(runner.load("outputs", table="layouts").columns)
endings = {file.name.partition(".")[2] for file in Path("outputs/circuits").iterdir()}
seen["circuits"] = sorted(endings & {"stim", "exact.stim", "qasm"})


# Components of one's own.
@runner.register("decoder", "lookup_0_2")
@dataclass(frozen=True)
class Lookup(sinter.Decoder):
    min_probability: float = 0.0

    def check_code(self, code):
        seen["checked"] = code.n

    def error_model(self, circuit):
        return circuit.detector_error_model()

    def compile_decoder_for_dem(self, *, dem):
        return Table(FaultModel.from_dem(dem).likeliest(), self.min_probability)

    def compile_risk_for_dem(self, *, dem, visible):
        return Fired()


class Fired:
    def risks(self, events):
        return np.unpackbits(events, axis=1).sum(axis=1) * 1e-3


class Table(sinter.CompiledDecoder):
    def __init__(self, model, min_probability):
        syndromes = np.packbits(model.incidence().toarray(), axis=1, bitorder="little")
        flips = np.packbits(model.effect_bits(), axis=1, bitorder="little")
        self.width = flips.shape[1]
        self.table = {
            syndrome.tobytes(): flip
            for syndrome, flip, p in zip(syndromes, flips, model.probabilities, strict=True)
            if p >= min_probability and syndrome.any()
        }

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        predictions = np.zeros((len(bit_packed_detection_event_data), self.width), np.uint8)
        for shot, events in enumerate(bit_packed_detection_event_data):
            predictions[shot] = self.table.get(events.tobytes(), 0)
        return predictions


@dataclass(frozen=True)
class SlowReadout(NoiseModel):
    multiples = Rates(p_init=1, p_meas=4, p_idle=0.5, p_1q=1, p_2q=1)


@dataclass(frozen=True)
class FirstOnly(Rule):
    roles = (0,)


Path("my_conf/decoder").mkdir(parents=True)
Path("my_conf/decoder/lookup.yaml").write_text("type: lookup_0_2\nmin_probability: 0.0\n")
soft = ["decoder=lookup", "postselect=soft", "postselect.calibration_shots=500"]
row = runner.run([*typed, *soft], config_dir="my_conf", quiet=True).iloc[0]
seen["plug-in"] = [row.decoder, int(row.shots), bool(row.kept > 700)]
own = runner.inject("steane", noise=SlowReadout(), postselect=FirstOnly(), **QUIET)
seen["instances"] = [own.analyse().noise, own.analyse().postselect, figure(own)]
seen["device"] = isinstance(SlowReadout().device(Steane().build()), Device)

noisy = stim.Circuit.generated(
    "repetition_code:memory", distance=3, rounds=2, before_measure_flip_probability=0.01
)
decoder = runner.sinter_decoders()["cluster"].compile_decoder_for_dem(
    dem=noisy.detector_error_model()
)
silence = np.zeros((1, 1), np.uint8)
seen["sinter"] = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=silence).tolist()

print(json.dumps(seen, indent=1))
