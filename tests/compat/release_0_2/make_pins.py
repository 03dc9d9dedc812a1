"""How designs.json and decoded.npz were made: by release 0.2.0, in this folder.

They pin what a change to the code's structure must leave as it is.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import stim

import runner

HERE = Path(__file__).parent
SMALL = {"type": "bicycle", "l": 3, "m": 3, "a": "1+x+y", "b": "1+x^2+y^2"}
DENSE = {"type": "bicycle", "l": 24, "m": 1, "a": "1+x^2+x^8+x^15", "b": "1+x^2+x^12+x^17"}
MANY = {"type": "hgp", "h1": str(HERE / "wide.txt")}  # more than 64 logical qubits
SURFACE = {"type": "surface", "distance": 5}
DEVICE = {"calibration": str(HERE / "device.csv")}
FIGURES = ["first_order_total", "first_order_correlated", "first_order_marginal", "discard_proxy"]


def brief(name, effort=0.03, **more):
    return {"type": name, "effort": effort, **more}


QUICK = {
    "steane": {"code": "steane"},
    "steane-mixed-cz": {"code": "steane", "strategy": "mixed", "gates": "cz", "noise": DEVICE},
    "steane-annealed": {"code": "steane", "strategy": "annealed", "seed": 3},
    "small-noise-aware": {"code": SMALL, "objective": "fixed_count", "noise": "asymmetric"},
    "small-general-k": {"code": SMALL, "strategy": "general_k", "schedule": "coloring", "seed": 2},
    "small-hook-zz": {"code": SMALL, "strategy": brief("hook", 0.1, rotation="zz"), "theta": 0.3},
    "small-mixed-optimized": {"code": SMALL, "strategy": brief("mixed"), "schedule": "optimized"},
    "small-mixed-biased": {
        "code": SMALL,
        "strategy": brief("mixed", 0.1),
        "noise": {"type": "si1000", "bias": 10},
        "gates": "cz",
        "states": 2,
    },
    "surface-hook": {"code": SURFACE, "strategy": brief("hook"), "decoder": "pymatching"},
    "surface-baseline": {"code": SURFACE, "strategy": {"type": "surface_hook", "rotation": "zz"}},
    "bb72-annealed": {"code": "bb72", "strategy": brief("annealed"), "seed": 1},
    "bb72-hook-plain": {"code": "bb72", "strategy": brief("hook", retime=False), "rounds": 2},
    "bb72-mixed-zz-cz": {"code": "bb72", "strategy": brief("mixed", rotation="zz"), "gates": "cz"},
}
SLOW = {
    "bb144-noise-aware": {"code": "bb144", "noise": "asymmetric"},
    "bb144-general-k": {"code": "bb144", "strategy": "general_k", "postselect": "none"},
    "bb144-annealed": {"code": "bb144", "strategy": "annealed", "seed": 2},
    "bb144-hook": {"code": "bb144", "strategy": "hook"},
    "bb144-hook-zz": {"code": "bb144", "strategy": brief("hook", 1, rotation="zz"), "seed": 1},
    "bb90-mixed-cz": {"code": "bb90", "strategy": brief("mixed", 0.3), "gates": "cz"},
    "hgp225-mixed": {"code": "hgp225", "strategy": brief("mixed", 0.1)},
    "dense-mixed": {"code": DENSE, "strategy": brief("mixed", 0.3), "seed": 5},
    "many-mixed": {"code": MANY, "strategy": brief("mixed"), "noise": {"p": 1e-4}},
}
# Designs of outputs/, with the noise and the rounds of the shots that are decoded.
DECODED = {"hook": (5e-3, 3), "general_k": (1e-2, 2), "surface_hook": (6e-3, 9)}


def describe(options):
    job = runner.inject(**options, workers=1, quiet=True)
    row, circuit = job.analyse(), str(job.circuit()).encode()
    names = {"design": Path(row.design_path).stem, "task_id": row.task_id}
    return names | {"circuit": hashlib.sha256(circuit).hexdigest(), **row[FIGURES]}


def decoding_problem(strategy):
    """An error model, and how many of its detectors precede the readout."""
    rows, (p, rounds) = runner.load(HERE / "outputs"), DECODED[strategy]
    path = HERE / "outputs" / min(rows[(rows.strategy == strategy) & (rows.n > 7)].design_path)
    saved = {"type": "saved", "path": str(path)}
    job = runner.inject(strategy=saved, noise={"p": p}, rounds=rounds, quiet=True)
    return job.circuit().detector_error_model(), job.circuit(readout=None).num_detectors


def answers(dem: stim.DetectorErrorModel, visible, events):
    decoder = runner.sinter_decoders()["cluster"]
    compiled = decoder.compile_decoder_for_dem(dem=dem)
    seen = np.unpackbits(events, axis=1, count=visible, bitorder="little")
    risks = decoder.compile_risk_for_dem(dem=dem, visible=visible).risks(
        np.packbits(seen, axis=1, bitorder="little")
    )
    return compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events), risks


if __name__ == "__main__":
    arrays = {}
    for name in DECODED:
        dem, visible = decoding_problem(name)
        events, flips, _ = dem.compile_sampler(seed=0).sample(2000, bit_packed=True)
        parts = zip(
            ("events", "flips", "predictions", "risks"),
            (events, flips, *answers(dem, visible, events)),
            strict=True,
        )
        arrays |= {f"{name}.{key}": value for key, value in parts}
    np.savez_compressed(HERE / "decoded.npz", **arrays)
    pins = {name: describe(options) for name, options in (QUICK | SLOW).items()}
    (HERE / "designs.json").write_text(json.dumps(pins, indent=1) + "\n")
