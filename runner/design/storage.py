"""Designs as versioned JSON, complete with their code."""

import json
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from codes import CssCode, InputError, Round, css_code, gf2
from codes.gf2 import Bits
from codes.limits import check_size
from runner.design.model import Design, Hook, WideHook, check_rotation
from runner.design.task import Candidate, Search
from runner.digest import digest
from runner.installed import FORMAT_VERSION

_DERIVED = ("logicals", "basis_change", "fixed_stabilizers", "rotations")
_LATEST_MOMENT = 100_000


def describe_code(code: CssCode) -> dict[str, Any]:
    """Everything but the name: what a design's identity follows."""
    matrices = {key: gf2.supports(getattr(code, key)) for key in ("hx", "hz", "lx", "lz")}
    layout = {key: getattr(code, key) for key in ("torus", "surface_distance", "qubit_labels")}
    return {"n": code.n, **matrices, **layout}


def describe_round(this: Round) -> dict[str, Any]:
    return {"period": this.period, "lockstep": this.lockstep, "gates": this.gates.tolist()}


def describe_design(design: Design) -> dict[str, Any]:
    x_change, z_change = design.basis_change
    return {
        "code": describe_code(design.code),
        "bases": design.bases,
        "sites": design.sites,
        "bell_pairs": design.bell_pairs,
        **({"encoder": design.encoder} if design.encoder else {}),
        "hooks": [hook._asdict() for hook in design.hooks],
        "rotation": design.rotation,
        "rotations": [rotation._asdict() for rotation in design.rotations],
        "lx": gf2.supports(design.lx),
        "lz": gf2.supports(design.lz),
        "clifford": design.clifford,
        "schedule": describe_round(design.schedule),
        "opening": [describe_round(this) for this in design.opening],
        # These follow from the above; they are written for the reader.
        "logicals": design.logicals,
        "basis_change": {"x": x_change.tolist(), "z": z_change.tolist()},
        "fixed_stabilizers": design.fixed_stabilizers.tolist(),
    }


def to_json(search: Search, origin: dict[str, Any]) -> str:
    document = {
        "format_version": FORMAT_VERSION,
        "name": search.design.code.name,
        "origin": origin,
        **describe_design(search.design),
        "exhaustive": search.exhaustive,
        "candidates": [candidate._asdict() for candidate in search.candidates],
    }
    entries = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(entries) + "\n}\n"


def content_name(content: bytes) -> str:
    """A hash of a file's design and origin, which is the same in every format from 2 on."""
    document = dict(json.loads(content))
    left_out = ["format_version", "name", "candidates", "exhaustive"]
    left_out += ["rotations"] * (_rotated_states(document) is None)
    return digest({key: value for key, value in document.items() if key not in left_out})


def read_search(path: Path) -> Search:
    try:
        document = json.loads(path.read_bytes())  # detects UTF-16 and byte-order marks
        if not isinstance(document, dict):
            raise InputError("it is not a JSON object")
        if document["format_version"] == 1:
            document = _from_format_1(document)
        if document["format_version"] not in (2, FORMAT_VERSION):
            raise InputError(
                f"it has format version {document['format_version']!r}, "
                f"and this release reads versions 1 to {FORMAT_VERSION}"
            )
        design = _design(document)
        candidates = tuple(_candidate(entry, design.code) for entry in document["candidates"])
        search = Search(design, candidates, _typed(document, "exhaustive", bool | None))
    except OSError as error:
        raise InputError(f"Cannot read the design {path}: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not a usable design file: it is not UTF-8 text.") from error
    except KeyError as error:
        raise InputError(f"{path} is not a design file: it has no {error}.") from error
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{path} is not a usable design file: {str(error).rstrip('.')}."
        ) from error
    described = json.loads(json.dumps(describe_design(design)))
    if stale := [key for key in _DERIVED if document.get(key, described[key]) != described[key]]:
        warnings.warn(
            f"{path}: `{'`, `'.join(stale)}` disagrees with the design, and is ignored.",
            stacklevel=2,
        )
    return search


def _from_format_1(document: dict[str, Any]) -> dict[str, Any]:
    code = {"qubit_labels": None, **document["code"]}
    return {"rotation": "z", **document, "code": code, "format_version": 2}


def _design(document: dict[str, Any]) -> Design:
    stored = document["code"]
    n = _typed(stored, "n", int)
    check_size(n)

    def matrix(rows: list[list[int]]) -> Bits:
        check_size(len(rows) // 2)
        if any(len(set(row)) < len(row) for row in rows):
            raise InputError("a check or an operator lists a qubit twice")
        return gf2.from_supports([_indices(row, n) for row in rows], n)

    def pairs(rows: list[list[int]]) -> tuple[tuple[int, int], ...]:
        return tuple((u, v) for u, v in (_indices(pair, n) for pair in rows))

    code = css_code(
        _typed(document, "name", str), *(matrix(stored[key]) for key in ("hx", "hz", "lx", "lz"))
    )
    torus, distance = stored["torus"], _typed(stored, "surface_distance", int | None)
    if torus is not None:
        torus = tuple(torus)
        if len(_indices(torus, n)) != 2 or 2 * torus[0] * torus[1] != n:
            raise InputError(f"`torus` must be null, or l and m with 2·l·m = {n}")
    if distance is not None and (distance < 2 or distance**2 != n):
        raise InputError(f"`surface_distance` must be null, or the square root of {n}")
    if (labels := _typed(stored, "qubit_labels", list | None)) is not None:
        labels, count = _indices(labels, 1 << 31), n + len(code.checks)
        if not len(labels) == len(set(labels)) == count:
            raise InputError(f"`qubit_labels` must be null, or {count} different numbers")
    code = replace(code, torus=torus, surface_distance=distance, qubit_labels=labels)
    design = Design(
        code,
        _round(document["schedule"], code),
        document["bases"],
        matrix(document["lx"]),
        matrix(document["lz"]),
        _indices(document["sites"], n),
        pairs(document["bell_pairs"]),
        tuple(_hook(**hook) for hook in document["hooks"]),
        tuple(_round(this, code) for this in document["opening"]),
        _typed(document, "clifford", str | None),
        _typed(document, "rotation", str),
        _rotated_states(document),
        pairs(document.get("encoder", [])),
    )
    _check_shape(design)
    return design


def _hook(more: Sequence[int] = (), **hook: int) -> Hook | WideHook:
    return WideHook(**hook, more=tuple(more)) if more else Hook(**hook)


def _rotated_states(document: dict[str, Any]) -> tuple[int, ...] | None:
    """None if the hooks and sites take the states in order, as they all do before format 3."""
    states = _indices(
        [each["state"] for each in document.get("rotations", ())], len(document["lx"])
    )
    return None if states == tuple(range(len(states))) else states


def _check_shape(design: Design) -> None:
    """What the circuit builder takes for granted. The physics is verified on the circuit."""
    code, bases = design.code, design.bases
    if not isinstance(bases, str) or len(bases) != code.n or set(bases) - set("XYZ"):
        raise InputError(f"`bases` must be {code.n} letters from X, Y and Z")
    if sorted(design.sites) != [qubit for qubit, letter in enumerate(bases) if letter == "Y"]:
        raise InputError("`sites` must be the qubits that `bases` marks Y")
    check_rotation(design.rotation, "rotation")
    count = len(design.hooks) + len(design.sites)
    if len(states := design.rotated_states or range(count)) != count:
        raise InputError("`rotations` must have an entry for each hook, and then for each site")
    if set(states) != set(range(design.states)) or not len(design.lz) == design.states > 0:
        raise InputError("each state needs a row of `lx`, a row of `lz`, and a site or a hook")
    for hook in design.hooks:
        _indices(hook.qubits, code.n)
        _indices([hook.check], len(code.checks))
        _indices([abs(hook.moment)], _LATEST_MOMENT)
    gates = design.schedule.gates
    if not len(gates) == len(np.unique(gates[:, 1:], axis=0)) == code.checks.sum():
        raise InputError("`schedule` must have one gate for every qubit of every check")


def _round(stored: dict[str, Any], code: CssCode) -> Round:
    if any(list(map(type, gate)) != [int] * 3 for gate in stored["gates"]):
        raise InputError("a gate must be three whole numbers: its moment, check and qubit")
    gates = np.array(stored["gates"], np.int64).reshape(-1, 3)
    _indices([stored["period"], *np.abs(gates[:, 0]).tolist()], _LATEST_MOMENT)
    checks, qubits = (
        _indices(gates[:, 1].tolist(), len(code.checks)),
        _indices(gates[:, 2].tolist(), code.n),
    )
    if not code.checks[list(checks), list(qubits)].all():
        raise InputError("a gate joins a check to a qubit outside it")
    return Round(gates, stored["period"], _typed(stored, "lockstep", bool))


def _candidate(entry: dict[str, Any], code: CssCode) -> Candidate:
    found = Candidate(**entry)
    _indices([*found.logicals, *found.sites], code.n)
    _indices([found.bell_pairs, found.fixed_stabilizers, found.protected_qubits], 1 << 31)
    for key in ("first_order_total", "first_order_correlated"):
        _typed(entry, key, float | int)
    return found


def _typed(stored: dict[str, Any], key: str, kind: Any) -> Any:
    if not isinstance(stored[key], kind):
        raise InputError(f"`{key}` cannot be {json.dumps(stored[key])[:40]}")
    return stored[key]


def _indices(values: Sequence[int], size: int) -> tuple[int, ...]:
    for value in values:
        if type(value) is not int or not 0 <= value < size:
            raise InputError(f"{value!r} is not a whole number from 0 to {size - 1}")
    return tuple(values)
