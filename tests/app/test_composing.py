"""Each composition gives what Hydra alone would, from the files as they now are."""

import datetime
from dataclasses import dataclass

import pytest
from cli_helpers import write_choice
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra.core.config_store import ConfigStore
from hydra.types import RunMode
from omegaconf import OmegaConf

from runner.app.compose import compose_job, hydra_context


def _compose(folder, *typed):
    with hydra_context(folder):
        return compose_job(typed)


@pytest.mark.parametrize(
    "typed",
    ["", "code=surface code.distance=3 +noise.mine=1", "experiment=beyond hydra/launcher=basic"],
)
def test_it_is_the_config_of_hydras_own_loader(typed):
    _compose(None, *typed.split()).noise.p = 0.25  # no later caller may see this
    with hydra_context() as app:
        plain = ConfigLoaderImpl(app.config_loader.get_search_path())
        theirs = plain.load_configuration("config", typed.split(), RunMode.RUN)
        compose_job(typed.split()).noise.p = 0.25
        ours = compose_job(typed.split())
    assert OmegaConf.to_yaml(ours) == OmegaConf.to_yaml(theirs)
    assert OmegaConf.is_struct(ours) and OmegaConf.get_type(ours) is OmegaConf.get_type(theirs)


def test_an_edited_file_is_read_again(tmp_path):
    for p in (0.001, 0.002, 0.001):
        write_choice(tmp_path, "noise", "mine", f"type: uniform\np: {p}\n")
        assert _compose(tmp_path, "noise=mine").noise.p == p


def test_a_config_stored_anew_is_read_again(monkeypatch):
    @dataclass
    class Local:  # which cannot be pickled
        p: float = 0.0

    store = ConfigStore.instance()
    monkeypatch.setitem(store.repo, "noise", {})
    for make in (dict, Local):
        for p in (0.001, 0.002):
            store.store(group="noise", name="stored", node=make(p=p))
            assert _compose(None, "noise=stored").noise.p == p


def test_the_time_is_that_of_each_composition(monkeypatch):
    class Clock(datetime.datetime):
        @classmethod
        def now(cls):
            return cls(1999, 1, 1)

    def year():
        return _compose(None, "out=${now:%Y-%m-%d}").out[:4]

    assert year() != "1999"
    monkeypatch.setattr("hydra.core.utils.datetime", Clock)
    assert year() == "1999"
