"""Compile the cluster decoder in another process, while this one searches for a design.

After an install numba takes longer over the decoder than a search does. It compiles one function
at a time in a process, so a thread would not help. The two processes meet in numba's cache on
disk, and if the other one fails, sampling compiles the decoder as it otherwise would.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import stim
from numba.core.event import Event, Listener, install_listener

from runner.analysis.faults import FaultModel
from runner.sampling.decoders.cluster import Cluster
from runner.sampling.sparse import SparseSampler
from runner.signals import exit_with_parent

# The kernels' types do not depend on the error model, so a tiny one compiles them all.
_TINY = stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")


@contextmanager
def compiling_decoder(wanted: bool, note: Callable[[str], None]) -> Iterator[Callable[[], None]]:
    """Gives a function that waits until the decoder is compiled."""
    if not wanted or _is_compiled():
        yield lambda: None
        return
    command = [sys.executable, "-m", __name__, str(os.getpid())]
    silent = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent) as compiler:

        def wait() -> None:
            if compiler.poll() is None:
                note("Compiling the decoder, which later runs need not do.")
                model = FaultModel.from_dem(_TINY)  # meanwhile, the sampler's own kernel
                SparseSampler(model, np.zeros(2, bool), np.random.default_rng()).sample(1)
            compiler.wait()

        try:
            yield wait
        finally:
            compiler.kill()


def decode_one_shot() -> None:
    decoder = Cluster().compile_decoder_for_dem(dem=_TINY)
    decoder.decode_shots_bit_packed(bit_packed_detection_event_data=np.ones((1, 1), np.uint8))


class _NotCached(Exception):
    pass


class _RefuseToCompile(Listener):
    def on_start(self, event: Event) -> None:
        raise _NotCached

    def on_end(self, event: Event) -> None:
        pass


def _is_compiled() -> bool:
    try:
        with install_listener("numba:compile", _RefuseToCompile()):
            decode_one_shot()
    except _NotCached:
        return False
    return True


if __name__ == "__main__":
    exit_with_parent(int(sys.argv[1]))
    decode_one_shot()
