"""A run's counts, by the batch of samples that they came from.

A batch is all that one command, or one call of `sample`, adds to a run. It is stored under a random
id, and only grows. So when two files hold the same batch, it is counted once.
"""

import json
import uuid
from collections import Counter

from runner.sampling.counts import Counts

Batches = dict[str, Counts]


def new_id() -> str:
    return uuid.uuid4().hex


def union(*sources: Batches) -> Batches:
    """Each batch once, at the largest size that any of the sources has for it."""
    merged: Batches = {}
    for batches in sources:
        for name, counts in batches.items():
            if counts.shots > merged.get(name, Counts()).shots:
                merged[name] = counts
    return merged


def total(batches: Batches) -> Counts:
    return sum(batches.values(), Counts())


def to_json(batches: Batches) -> str:
    return json.dumps({name: [c.shots, c.seconds, c.custom] for name, c in batches.items()})


def from_json(text: bytes) -> Batches:
    entries = dict(json.loads(text)).items()
    return {name: Counts(shots, time, Counter(custom)) for name, (shots, time, custom) in entries}
