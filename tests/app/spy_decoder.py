"""A plug-in that predicts no flips, notes what each process saw, and can be told to die."""

import hashlib
import os
import signal
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import sinter

import runner


@runner.register("decoder", "spy")
@dataclass(frozen=True)
class Spy(sinter.Decoder):
    notes: str
    fate: str = "live"

    def compile_decoder_for_dem(self, *, dem):
        if self.fate == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        return _Compiled(Path(self.notes) / str(os.getpid()), dem.num_observables)


class _Compiled(sinter.CompiledDecoder):
    def __init__(self, path, observables):
        self.path, self.width = path, -(-observables // 8)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        events = bit_packed_detection_event_data
        with self.path.open("a") as file:
            print(len(events), hashlib.sha256(events.tobytes()).hexdigest(), file=file)
        return np.zeros((len(events), self.width), np.uint8)


def batches(notes):
    """The size and the hash of every batch that any process decoded."""
    lines = [line.split() for path in notes.iterdir() for line in path.read_text().splitlines()]
    return [(int(size), digest) for size, digest in lines]
