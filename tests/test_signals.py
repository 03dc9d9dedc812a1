"""A signal never raises inside a batch or inside compiled code, and loses no counts."""

import signal
import sys
from collections import Counter
from dataclasses import dataclass

import pytest
import sinter
import stim

from runner import RunError
from runner.sampling.counts import Counts, outcome_key
from runner.sampling.quota import Quota, fill
from runner.signals import stop_at_once

TASK = sinter.Task(circuit=stim.Circuit("M 0"), decoder="injection")


@dataclass
class Signalled(sinter.Sampler, sinter.CompiledSampler):
    """The signal comes in the middle of the third batch."""

    number: int
    grade: int = 0
    batches: int = 0

    def compiled_sampler_for_task(self, task):
        return self

    def handles_throttling(self):
        return True

    def sample(self, suggested_shots):
        self.batches += 1
        if self.batches == 3:
            signal.raise_signal(self.number)
        return sinter.AnonTaskStats(shots=100, custom_counts=Counter({outcome_key(0, 0): 100}))


def _sample(number, saves):
    with stop_at_once():
        sampler = Signalled(number)
        fill(Quota(10**12, None), Counts(), sampler, TASK, 1, saves.append, lambda *_: None)


@pytest.fixture(autouse=True)
def handlers_are_put_back():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    theirs = {number: signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGUSR2)}
    yield
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    for number, handler in (theirs | {signal.SIGINT: before}).items():
        signal.signal(number, handler)


def test_ctrl_c_lets_the_batch_finish():
    saves = []
    with pytest.raises(KeyboardInterrupt):
        _sample(signal.SIGINT, saves)
    assert saves[-1].shots == 300


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGUSR2])
@pytest.mark.parametrize("theirs", [signal.SIG_DFL, lambda *_: None], ids=["plain", "submitit"])
def test_a_schedulers_signal_saves_and_says_how_to_continue(capsys, number, theirs):
    signal.signal(number, theirs)
    saves = []
    with pytest.raises(SystemExit) as caught:
        _sample(number, saves)
    assert (caught.value.code, saves[-1].shots) == (128 + number, 300)
    message = f"Stopped by {number.name}. Counts so far are saved; the same command continues.\n"
    assert capsys.readouterr().err == message and signal.getsignal(number) is theirs


def test_submitit_requeues_only_after_the_counts_are_saved():
    saves = []
    signal.signal(signal.SIGUSR2, lambda *_: sys.exit(f"requeued at {saves[-1].shots}"))
    with pytest.raises(SystemExit, match="requeued at 300"):
        _sample(signal.SIGUSR2, saves)


def test_the_last_timeout_is_an_error_with_a_remedy():
    def give_up(*_):
        raise RuntimeError("timed-out too many times.")

    signal.signal(signal.SIGUSR2, give_up)
    with pytest.raises(RunError, match=r"^timed-out too many times\. .* same command continues"):
        _sample(signal.SIGUSR2, [])


def test_outside_sampling_a_signal_waits_only_for_numbas_callback():
    def defined_in(module, body):
        space = {"__name__": module, "signal": signal, "reached": reached}
        exec(f"def function(): {body}", space)
        return space["function"]

    reached = []
    unboxing = "signal.raise_signal(signal.SIGTERM); len(''); reached.append('numba')"
    with pytest.raises(SystemExit), stop_at_once():
        defined_in("numba.core.serialize", unboxing)()
        defined_in("runner.design", "reached.append('search')")()
    assert reached == ["numba"] and sys.getprofile() is None
