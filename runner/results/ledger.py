"""A run's counts by the sitting that sampled them, so that copies are told from new samples."""

import json
import uuid
from collections import Counter

from runner.sampling.counts import Counts

# A sitting is one stretch of sampling by one process. It has a random name, and only grows.
Ledger = dict[str, Counts]


def new_sitting() -> str:
    return uuid.uuid4().hex


def union(*ledgers: Ledger) -> Ledger:
    """Each sitting once, as far as any of the ledgers has followed it."""
    merged: Ledger = {}
    for ledger in ledgers:
        for name, counts in ledger.items():
            if counts.shots > merged.get(name, Counts()).shots:
                merged[name] = counts
    return merged


def total(ledger: Ledger) -> Counts:
    custom: Counter[str] = Counter()
    for counts in ledger.values():
        custom.update(counts.custom)
    parts = ledger.values()
    return Counts(sum(part.shots for part in parts), sum(part.seconds for part in parts), custom)


def since(counts: Counts, earlier: Counts) -> Counts:
    return Counts(
        counts.shots - earlier.shots,
        counts.seconds - earlier.seconds,
        counts.custom - earlier.custom,
    )


def to_json(ledger: Ledger) -> str:
    return json.dumps({name: [c.shots, c.seconds, c.custom] for name, c in ledger.items()})


def from_json(text: bytes) -> Ledger:
    entries = dict(json.loads(text)).items()
    return {name: Counts(shots, time, Counter(custom)) for name, (shots, time, custom) in entries}
