import re
import subprocess
import sys
import time

import numpy as np
import pytest
import sinter
from library_helpers import command, job
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from runner import InputError, RunError
from runner.api import memory
from runner.design.strategies.general_k import GeneralK


def test_too_many_rounds_are_refused_with_the_figure_before_any_search(tmp_path, monkeypatch):
    (tmp_path / "memory.max").write_text("9000000000\n")
    monkeypatch.setattr(memory, "cgroups", lambda controller: [tmp_path])
    monkeypatch.setattr(GeneralK, "search", None)
    with pytest.raises(InputError, match=r"rounds=10000 on bb72 needs about 3\d\.\d GB") as caught:
        job("bb72", rounds=10_000)
    assert int(re.search(r"most ([\d,]+) rounds", str(caught.value))[1].replace(",", "")) < 2800


def test_too_many_workers_are_refused_only_when_they_are_needed(monkeypatch):
    monkeypatch.setattr(memory, "_shared_room", lambda: [3e6])
    made = job(workers=64)
    assert made.sample(0).first_order_total > 0
    with pytest.raises(InputError, match=r"workers=64 need about .* Use workers=\d+\."):
        made.sample(1000)


def test_running_out_of_memory_all_the_same_is_a_message(tmp_path, monkeypatch):
    def search(strategy, task):
        raise MemoryError

    monkeypatch.setattr(GeneralK, "search", search)
    with pytest.raises(RunError, match=r"out of memory.*rounds=3"):
        command(tmp_path)


PEAK = """
import resource, sys, runner
from runner.api.memory import _kilobytes, bytes_per_round
def peak(rounds):
    job = runner.inject(sys.argv[1], strategy="general_k", rounds=rounds, quiet=True)
    job.analyse()
    return _kilobytes("/proc/self/status", "VmHWM"), job.design.code
(small, _), (large, code) = peak(3), peak(103)
print((large - small) / 100 / bytes_per_round(code))
resource.setrlimit(resource.RLIMIT_AS, (8 << 30, 8 << 30))
peak(10_000)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's figures")
@pytest.mark.parametrize("code", ["bb72", "surface"])
def test_the_estimate_is_near_the_real_peak_and_a_ulimit_counts(code):
    done = subprocess.run([sys.executable, "-c", PEAK, code], capture_output=True, text=True)
    assert 0.6 < float(done.stdout) < 1.2
    assert "InputError: rounds=10000" in done.stderr


def test_a_first_order_total_that_is_no_probability_is_flagged(recwarn):
    assert "too large" not in str(job()) and not recwarn
    with pytest.warns(UserWarning, match="first-order approximation has broken down"):
        assert "too large to be a probability" in str(job(noise={"p": 0.1}))


class Compiles(sinter.Decoder, sinter.CompiledDecoder):
    """Takes an hour by the clock to be built, and another in numba's compiler."""

    def __init__(self):
        self.hours = 0

    def compile_decoder_for_dem(self, *, dem):
        self.hours += 1
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        with global_compiler_lock:
            self.hours = 2
        return np.zeros((len(bit_packed_detection_event_data), 1), np.uint8)


def test_the_time_of_sampling_leaves_out_compiling(monkeypatch):
    decoder = Compiles()
    made = job(decoder=decoder)
    for module, name in [(time, "perf_counter"), (time, "monotonic"), (event, "timer")]:
        clock = getattr(module, name)
        monkeypatch.setattr(module, name, lambda clock=clock: clock() + 3600 * decoder.hours)
    assert 0 < made.sample(100).seconds_sampling < 3600 and decoder.hours == 2
