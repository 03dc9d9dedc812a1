"""The decoder is compiled in another process during the search, and only if it has to be."""

import subprocess

import numba
import pytest
from cli_helpers import one_run, python, small

from runner import InputError
from runner.sampling import precompile


@pytest.fixture
def compilers(monkeypatch):
    """The processes that were started to compile."""
    started = []

    class Noted(subprocess.Popen):
        def __init__(self, command, **options):
            super().__init__(command, **options)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Noted)
    precompile.decode_one_shot()
    return started


def _with_a_cold_cache(monkeypatch):
    monkeypatch.setattr(precompile, "decode_one_shot", numba.njit(lambda: 0))


def test_a_compiled_decoder_starts_no_process(compilers):
    with precompile.compiling_decoder(True, pytest.fail) as wait:
        wait()
    assert compilers == []


def test_the_run_waits_for_the_process(compilers, monkeypatch):
    _with_a_cold_cache(monkeypatch)
    notes = []
    with precompile.compiling_decoder(True, notes.append) as wait:
        wait()
    assert [each.returncode for each in compilers] == [0] and len(notes) == 1


def test_a_failed_search_ends_the_process(compilers, monkeypatch, tmp_path):
    _with_a_cold_cache(monkeypatch)
    with pytest.raises(InputError, match="states=2"):
        one_run(tmp_path, "states=2", "shots=10", "workers=2")
    assert [each.returncode for each in compilers] == [-9]


@pytest.mark.parametrize("typed", ["shots=0", "workers=1", "decoder=bposd"])
def test_no_process_without_a_spare_core_or_a_use(compilers, monkeypatch, tmp_path, typed):
    _with_a_cold_cache(monkeypatch)
    with pytest.raises(InputError, match="states=2"):
        one_run(tmp_path, "states=2", "shots=10", "workers=2", typed)
    assert compilers == []


@pytest.mark.slow
def test_the_tiny_model_compiles_all_that_a_real_run_needs(tmp_path, monkeypatch):
    def compiled():
        folders = [*tmp_path.glob("cache/decoders_*"), *tmp_path.glob("cache/cluster_*")]
        return {path for folder in folders for path in folder.glob("*.nbc")}

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    python("-c", f"import {precompile.__name__} as p; p.decode_one_shot()", cwd=tmp_path)
    before = compiled()
    typed = small("out", "code=bb72", "strategy=general_k", "shots=1e4", "workers=2")
    done = python("-m", "runner", *typed, cwd=tmp_path)
    assert done.returncode == 0 and "Compiling" not in done.stderr
    assert before and compiled() == before
