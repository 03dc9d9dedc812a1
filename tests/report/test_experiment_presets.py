import copy
from dataclasses import replace
from functools import cache

import pytest

from runner.app.compose import compose_job, hydra_context
from runner.app.config import to_settings
from runner.app.sweeps import expand
from runner.installed import config_directory
from runner.registry import GROUPS
from runner.report.paper_numbers import RESULTS

NAMES = sorted(path.stem for path in (config_directory() / "experiment").glob("*.yaml"))


@pytest.fixture(scope="module")
def jobs():
    with hydra_context():
        return {name: expand([f"experiment={name}"], multirun=False) for name in NAMES}


@pytest.fixture(scope="module")
def settings(jobs):
    """Composing is slow, so it is done once for all jobs that differ only in plain values."""
    found, compose = {}, cache(compose_job)
    with hydra_context():
        for job in jobs["paper"]:
            choices = [text for text in job if text.partition("=")[0] in GROUPS]
            config = copy.deepcopy(compose(tuple(choices)))
            config.merge_with_dotlist([text for text in job if text not in choices])
            found[tuple(job)] = to_settings(config, cores=1)
    return found


def test_paper_holds_every_job_of_every_preset_once(jobs):
    assert all(jobs.values())
    others = {tuple(job) for name in NAMES if name != "paper" for job in jobs[name]}
    assert sorted(map(tuple, jobs["paper"])) == sorted(others)


def test_no_task_is_sampled_twice(settings):
    sampled = [repr(replace(s, shots=0, config="")) for s in settings.values() if s.shots]
    assert len(set(sampled)) == len(sampled) > 0


@pytest.mark.parametrize("result", RESULTS, ids=lambda result: result.name)
def test_a_preset_has_a_job_for_each_row_of_its_table(result, jobs, settings):
    own = [settings[tuple(job)] for job in jobs[result.preset]]
    for entry in result.entries:
        assert any(
            (s.code.value.name or s.code.name, s.noise.name, s.noise.value.p, s.strategy.name)
            == (entry.code, entry.noise, entry.p, entry.strategy)
            and s.states in (entry.states, "auto")
            and s.rounds in entry.rounds
            and s.postselect.name in entry.postselect
            and s.shots
            for s in own
        ), entry


@pytest.mark.parametrize(("name", "shots"), [("paper_breakdown", 10**8), ("paper_hgp", 10**7)])
def test_paper_statistics_are_the_shots_that_the_paper_states(name, shots):
    with hydra_context():
        jobs = expand([f"experiment={name}", "statistics=paper"], multirun=False)
    assert {text for job in jobs for text in job if text.startswith("shots")} == {f"shots={shots}"}


SHORT_FORM = """
include: [paper_general_k]
sweeps:
  - overrides: code=steane theta=π/4,0.1 rounds=4
    shots: 10
    paper_shots: 20
"""


def test_a_preset_in_the_short_form(tmp_path, jobs):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment" / "mine.yaml").write_text(SHORT_FORM, encoding="utf-8")
    with hydra_context(tmp_path):
        *included, one, other = expand(["experiment=mine"], multirun=False)
        changed = expand(["experiment=mine", "statistics=paper", "rounds=5"], multirun=False)
    assert included == jobs["paper_general_k"]
    assert one == ["code=steane", 'theta="π/4"', "rounds=4", "shots=10"] and "theta=0.1" in other
    assert {"shots=20", "rounds=5"} <= set(changed[-1]) and "rounds=4" not in changed[-1]
