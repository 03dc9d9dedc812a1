"""Run a sampler on sinter's workers, and notice when one of them dies."""

import multiprocessing
import os
import queue
import signal
import sys
import threading
import time
import traceback
import types
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing import resource_tracker
from multiprocessing.process import BaseProcess
from typing import Any

import cloudpickle
import sinter
from numba.core.event import install_timer

from codes import InputError, gf2
from runner.analysis.experiment import Experiment
from runner.errors import RunError, interruptible
from runner.sampling.counts import Counts
from runner.signals import SIGNALS, exit_with_parent

_SAMPLER_NAME = "injection"

_POLL_SECONDS, _START_SECONDS = 0.2, 60


def sinter_task(experiment: Experiment, decoder: sinter.Decoder) -> sinter.Task:
    own_model = getattr(decoder, "error_model", None)
    return sinter.Task(
        circuit=experiment.circuit,
        decoder=_SAMPLER_NAME,
        detector_error_model=own_model(experiment.circuit) if own_model else experiment.dem,
        postselection_mask=gf2.pack_bytes(experiment.postselected),
        skip_validation=True,
    )


def collect(
    sampler: sinter.Sampler,
    task: sinter.Task,
    shots: int,
    workers: int,
    stopping: Callable[[], bool] = bool,
) -> Generator[Counts, None, None]:
    """Counts as they come, with the time spent sampling, until `shots`, `stopping()` or closed."""
    workers = min(workers, shots)
    if workers == 1:
        stream = _here(sampler, task, shots, stopping)
    else:
        stream = _pooled(sampler, task, shots, workers, stopping)
    try:
        for stats in stream:
            yield Counts(stats.shots, stats.seconds / workers, stats.custom_counts)
    finally:
        stream.close()


def _here(
    sampler: sinter.Sampler, task: sinter.Task, shots: int, stopping: Callable[[], bool]
) -> Generator[sinter.AnonTaskStats, None, None]:
    compiled = _Guarded(sampler, task)
    while shots > 0 and not stopping():
        stats = compiled.sample(shots)
        shots -= stats.shots
        yield stats


def _pooled(
    sampler: sinter.Sampler,
    task: sinter.Task,
    shots: int,
    workers: int,
    stopping: Callable[[], bool],
) -> Generator[sinter.TaskStats, None, None]:
    """sinter waits forever for a dead worker, so it runs on a thread while this one keeps watch."""
    inbox: queue.SimpleQueue[sinter.TaskStats | BaseException | None] = queue.SimpleQueue()
    stop, shipped = threading.Event(), _Shipped(sampler)

    def pump() -> None:
        try:
            if os.name == "posix":
                # Workers inherit the mask, so that a signal is handled once, by the main thread.
                signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
                resource_tracker.ensure_running()  # which clears some of it as it starts
                signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
            for update in sinter.iter_collect(
                num_workers=workers,
                tasks=[task],
                max_shots=shots,
                max_batch_seconds=1,
                custom_decoders={_SAMPLER_NAME: shipped},
                allowed_cpu_affinity_ids=[],
            ):
                for stats in update.new_stats:
                    inbox.put(stats)
                if stop.is_set():
                    break
            inbox.put(None)
        except BaseException as error:
            inbox.put(error)

    others = set(multiprocessing.active_children())
    pool: set[BaseProcess] = set()
    thread = threading.Thread(target=pump, daemon=True)
    try:
        with _main_hidden():
            thread.start()
            deadline = time.monotonic() + _START_SECONDS
            while len(pool) < workers and thread.is_alive():
                if time.monotonic() > deadline:
                    raise RunError("A sampling worker died, or did not start. Try workers=1.")
                pool |= set(multiprocessing.active_children()) - others
                time.sleep(0.002)
        yield from _watch(inbox, pool, thread, stopping)
    finally:
        stop.set()
        thread.join(1.5)
        for process in pool | (set(multiprocessing.active_children()) - others):
            process.kill()


def _watch(
    inbox: queue.SimpleQueue,
    pool: set[BaseProcess],
    thread: threading.Thread,
    stopping: Callable[[], bool],
) -> Iterator[sinter.TaskStats]:
    last = False
    while not last:
        last = stopping()  # what has come in by then is still taken
        if dead := [process for process in pool if not process.is_alive()]:
            thread.join(2)  # sinter itself kills its workers when it is done, or one has raised
        for _ in range(inbox.qsize() + 1):
            try:
                message = inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                break
            if message is None:
                return
            if isinstance(message, BaseException):
                cause = message.__cause__ or message
                raise cause if isinstance(cause, InputError | RunError) else _failure(cause)
            yield message
        if dead:
            raise RunError(
                f"A sampling worker died with exit code {dead[0].exitcode}, perhaps for lack of "
                "memory. The counts so far are saved, and the same command continues from them."
            )


class _Guarded(sinter.CompiledSampler):
    """A decoder's exception reads the same from a worker, which might not be able to pickle it."""

    def __init__(self, sampler: sinter.Sampler, task: sinter.Task) -> None:
        with _reported():
            self.compiled = sampler.compiled_sampler_for_task(task)

    def handles_throttling(self) -> bool:
        return self.compiled.handles_throttling()

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        """numba compiles a kernel, or loads it, in whichever batch first needs it."""
        compiling: list[float] = []
        start = time.perf_counter()
        with _reported(), install_timer("numba:compiler_lock", compiling.append):
            stats = self.compiled.sample(suggested_shots)
        return replace(stats, seconds=max(0.0, time.perf_counter() - start - sum(compiling)))


@contextmanager
def _reported() -> Iterator[None]:
    try:
        with interruptible():
            yield
    except InputError:
        raise
    except Exception as error:
        raise _failure(error) from error


def _failure(error: BaseException) -> RunError:
    frames = traceback.extract_tb(error.__traceback__)
    place = f" at {frames[-1].filename}:{frames[-1].lineno}" if frames else ""
    return RunError(f"Sampling failed{place}: {error!r}. The counts so far are saved.")


class _Shipped(sinter.Sampler):
    """A sampler packed by value, so that a decoder defined in a notebook reaches the workers."""

    def __init__(self, sampler: sinter.Sampler) -> None:
        self.packed, self.parent = cloudpickle.dumps(sampler), os.getpid()

    def compiled_sampler_for_task(self, task: sinter.Task) -> sinter.CompiledSampler:
        return _Guarded(cloudpickle.loads(self.packed), task)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Runs as a worker starts."""
        self.packed, self.parent = state["packed"], state["parent"]
        exit_with_parent(self.parent)


@contextmanager
def _main_hidden() -> Iterator[None]:
    """Spawned workers would otherwise run the user's script again."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = types.ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main
