"""Hydra's own features, by the command line. test_packaging.py runs this file against a wheel."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
import yaml
from cli_helpers import command, python, run, stored, write_choice
from hydra.core.utils import JobStatus
from hydra.experimental.callback import Callback

from runner.app.launcher import CheckingLauncher
from runner.installed import VERSION, config_directory

SMALL = ("code=steane", "strategy=general_k", "schedule=coloring", "shots=0", "workers=1")
STUDY = (
    "defaults: [config, _self_, override code: steane, override strategy: general_k]\nshots: 0\n"
)
RECORDER = f"+hydra.callbacks.mine._target_={__name__}.Recorder"
OPTUNA = ("-m", "hydra/sweeper=optuna", "hydra.sweeper.sampler.seed=1", "hydra.sweep.dir=study")
needs_optuna = pytest.mark.skipif(not find_spec("optuna"), reason="needs the optuna extra")
events = []


class Recorder(Callback):
    def on_run_start(self, config, **_):
        events.append("run")

    def on_multirun_start(self, config, **_):
        events.append("sweep")

    def on_job_end(self, config, job_return, **_):
        done = job_return.status == JobStatus.COMPLETED
        events.append(job_return.return_value if done and config.optimize else done)

    def on_multirun_end(self, config, **_):
        events.append("end")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    events.clear()


def _yaml(path):
    return yaml.safe_load(Path(path).read_text())


def test_a_plain_run_leaves_no_folder_of_hydras():
    command(*SMALL)
    assert os.listdir() == ["outputs"] and not Path("outputs/launches").exists()


def test_a_study_with_its_own_mode_and_params():
    sweep = (
        "hydra:\n  mode: MULTIRUN\n  sweeper:\n    params:\n      rounds: 2,4\n      seed: 1,2\n"
    )
    Path("study.yaml").write_text(f"{STUDY}theta: pi/4\n{sweep}")
    command("--config-dir", ".", "--config-name", "study", "seed=5")
    rows = stored("outputs")
    assert sorted(zip(rows.rounds, rows.seed, rows.n, strict=True)) == [(2, 5, 7), (4, 5, 7)]
    assert all("theta: pi/4" in config for config in rows.config)


@pytest.mark.parametrize(
    "typed",
    [
        ["hydra.mode=MULTIRUN", "rounds=2,4"],
        ["+hydra.sweeper.params.rounds=2,4", "hydra.sweeper.params.noise.p='1e-4'"],
    ],
)
def test_a_sweep_without_the_flag(typed):
    command(*SMALL, *typed, "hydra.sweep.dir=my [sweep]", "hydra.sweeper.max_batch_size=1")
    assert sorted(stored("outputs").rounds) == [2, 4]
    assert [_yaml(f"my [sweep]/{job}/.hydra/config.yaml")["rounds"] for job in (0, 1)] == [2, 4]
    assert Path("my [sweep]/multirun.yaml").exists()


def test_run_dir_and_the_hydra_resolver():
    command(*SMALL, "hydra.run.dir=here", "out=${hydra:runtime.output_dir}/${hydra:job.name}")
    assert _yaml("here/.hydra/config.yaml")["code"]["name"] == "steane"
    assert len(stored("here/injection")) == 1


@pytest.mark.parametrize("flags", [["hydra.run.dir=job/0"], ["-m", "hydra.sweep.dir=job"]])
@pytest.mark.parametrize(("out", "home"), [("a", "job/0/a"), ("${hydra:runtime.cwd}/a", "a")])
def test_chdir_moves_a_relative_out_and_still_finds_the_inputs(tmp_path, flags, out, home):
    Path("c.json").write_text(json.dumps({"hx": [[1, 1, 1, 1]], "hz": [[1, 1, 1, 1]]}))
    command(*SMALL, *flags, "code=file", "code.path=c.json", "hydra.job.chdir=true", f"out={out}")
    assert list(stored(home).n) == [4] and Path.cwd() == tmp_path


def test_a_sweep_whose_out_depends_on_the_job():
    typed = (
        "+hydra.job.env_set.PLACE=b",
        "out=${hydra:runtime.cwd}/${oc.env:PLACE}${hydra:job.num}",
    )
    command(*SMALL, "-m", "rounds=2,4", *typed)
    assert [stored(out).rounds[0] for out in ("b0", "b1")] == [2, 4]


def test_callbacks_hear_of_every_job_and_of_its_failure():
    command(*SMALL, RECORDER, "optimize=first_order_total")
    assert events == ["run", stored("outputs").first_order_total[0]]
    with pytest.raises(SystemExit, match="1 of 2 jobs failed"):
        command(*SMALL, RECORDER, "-m", "states=2,1")
    assert events[2:] == ["sweep", False, True, "end"]


def test_optimize_is_no_part_of_a_tasks_identity():
    assert run("a", *SMALL, "optimize=qubits").task_id[0] == run("b", *SMALL).task_id[0]


@needs_optuna
def test_optuna_goes_on_past_a_failure_and_finds_the_least(capsys):
    typed = ("hydra.sweeper.n_trials=4", "noise.p=3e-3,2,1e-3", "optimize=first_order_total")
    with pytest.raises(SystemExit, match=r"of 4 jobs failed.*\n.*noise.p=2"):
        command(*SMALL, *OPTUNA, *typed)
    best = _yaml("study/optimization_results.yaml")
    assert best["best_params"] == {"noise.p": stored("outputs").p.min()}
    assert best["best_value"] == stored("outputs").first_order_total.min()
    assert "best_params" in capsys.readouterr().out


@needs_optuna
def test_optuna_keeps_a_failure_rate_that_the_user_wrote():
    typed = ("hydra.sweeper.n_trials=5", "hydra.sweeper.max_failure_rate=0", "optimize=n")
    with pytest.raises(SystemExit, match="2 of 2 jobs failed"):
        command(*SMALL, *OPTUNA, *typed, "states=2")


def test_a_sweeper_that_breaks_after_a_failed_job_is_reported_too(monkeypatch):
    def launch(self, jobs, first):
        return real(self, jobs, first) if first < 2 else 1 / 0

    real = CheckingLauncher.launch
    monkeypatch.setattr(CheckingLauncher, "launch", launch)
    with pytest.raises(SystemExit, match=r"1 of 2 jobs failed.*\n.*\n.*stopped: division by zero"):
        command(*SMALL, "-m", "rounds=1,2,3", "hydra.sweeper.max_batch_size=1")


def test_another_hydra_program_imports_nothing_of_ours():
    script = "import sys; from hydra.core.plugins import Plugins; Plugins.instance(); "
    assert python("-c", script + "print('runner' in sys.modules)", cwd=".").stdout == "False\n"


@needs_optuna
def test_optuna_with_two_goals():
    goals = ("optimize=[first_order_total,depth]", "hydra.sweeper.direction=[minimize,maximize]")
    command(*SMALL, *OPTUNA, *goals, "hydra.sweeper.n_trials=1", "noise.p=interval(1e-4,1e-3)")
    (row,), found = stored("outputs").itertuples(), _yaml("study/optimization_results.yaml")
    assert found["solutions"][0]["values"] == [row.first_order_total, row.depth]


@needs_optuna
def test_optuna_tunes_the_discard_limit():
    typed = ["optimize=error_marginal", "strategy=hook", "postselect=soft"]
    typed += ["postselect.max_discard=interval(0.2,0.7)", "hydra.sweeper.n_trials=2"]
    cheap = ["code=surface", "code.distance=3", "strategy.effort=0.02", "shots=2000", "workers=1"]
    command(*OPTUNA, *typed, *cheap, "postselect.calibration_shots=1000", "noise.p=3e-3")
    rows = stored("outputs")
    assert rows.max_discard.between(0.2, 0.7).all() and rows.max_discard.nunique() == 2
    assert _yaml("study/optimization_results.yaml")["best_value"] == rows.error_marginal.min()


@pytest.mark.parametrize("spelling", ["experiment", "+experiment"])
def test_a_preset_needs_no_flag_and_yields_to_what_is_typed(spelling):
    typed = ("code=surface", "code.distance=3", "states=1", "noise.p=1e-3", "postselect=full")
    command(f"{spelling}=beyond", *SMALL, *typed)
    rows = stored("outputs")
    expected = [("code", "cluster"), ("free", "cluster"), ("free", "pymatching")]
    assert sorted(zip(rows.basis, rows.decoder, strict=True)) == expected


def test_a_copied_preset_can_be_edited():
    text = (config_directory() / "experiment" / "paper_hgp.yaml").read_text()
    text = text.replace("code: hgp225", "code: steane").replace("1,2,3,4,5,6", "1")
    conf = write_choice(Path("conf"), "experiment", "mine", f"{text}rounds: 4\n")
    command("-cd", conf, "+experiment=mine", "shots=0")
    rows = stored("outputs")
    assert (sorted(rows.p), set(rows.rounds), set(rows.n)) == ([1e-4, 2e-4, 3e-4], {4}, {7})


def test_a_preset_in_the_short_form_runs_without_the_flag():
    text = "sweeps:\n  - overrides: rounds=2,4\n    shots: 0\n"
    command("-cd", write_choice(Path("conf"), "experiment", "old", text), "experiment=old", *SMALL)
    assert sorted(stored("outputs").rounds) == [2, 4]


def test_config_dir_adds_to_a_typed_search_path():
    write_choice(Path("one"), "code", "mine", "type: steane\nname: mine\n")
    write_choice(Path("two"), "noise", "quiet", "type: uniform\np: 1.0e-5\n")
    typed = (*SMALL, "code=mine", "noise=quiet", "hydra.searchpath=[file://one]")
    command(*typed, "--config-dir", "two")
    for rows in (stored("outputs"), run("other", *typed, config_dir="two")):
        assert (rows.code[0], rows.p[0]) == ("mine", 1e-5)


def test_an_option_that_only_the_swept_choices_have():
    command(*SMALL, "-m", "decoder=bposd,bplsd", "decoder.order=1")
    rows = stored("outputs")
    assert (
        sorted(rows.decoder) == ["bplsd", "bposd"] and rows.config.str.contains("order: 1\n").all()
    )


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("--version", VERSION),
        ("--hydra-help", "--multirun"),
        ("--info searchpath", "structured://"),
        ("--cfg job experiment=paper_surface statistics=paper", "shots: 100000000"),
        ("--cfg job --resolve out=${hydra:job.name}", "out: injection"),
        ("hydra/launcher=slurm --cfg hydra -p hydra.launcher", "cpus_per_task: 8"),
    ],
)
def test_questions_are_answered_and_nothing_runs(capsys, typed, shown):
    command(*typed.split())
    assert shown in capsys.readouterr().out and not os.listdir()


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("code=ste", "code=steane"),
        ("noise=si1000 noise.p_m", "noise.p_meas="),
        ("opt", "optimize="),
    ],
)
def test_tab_completion(monkeypatch, capsys, line, offered):
    monkeypatch.setenv("COMP_LINE", f"python -m runner {line}")
    command("-sc", "query=bash")
    assert capsys.readouterr().out.split() == [offered]


def test_tab_completion_in_bash(capsys):
    command("-sc", "install=bash")
    press_tab = f"""
        COMP_LINE="{sys.executable} -m runner -m code=steane experiment=bey"
        $(complete -p python | grep -o '_runner[a-z_]*'); echo "${{COMPREPLY[@]}}" """
    script = capsys.readouterr().out + press_tab
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("experiment=beyond\n", "")


REFUSED = {
    "hydra.sweep.dir=a": "hydra.sweep.dir is for sweeps",
    "-m hydra.run.dir=a": "hydra.run.dir is for one run",
    "hydra.mode=RUN experiment=paper_hgp": "hydra.sweeper.params needs a sweep",
    "--run hydra/launcher=slurm": "hydra/launcher=slurm needs a sweep",
    "hydra.verbose=true": "hydra.verbose needs logging",
    "+hydra.cores=2": "hydra.cores is not a setting",
    "hydra.runtime.cwd=a": "hydra.runtime.cwd is set by Hydra",
    "+hydra.callbacks.mine._target_=no.Such": "no.Such",
    "-m noise.p=interval(0,1)": "needs hydra/sweeper=optuna",
    "optimize=code": "optimize=code is not a numeric result column; .* error_marginal",
    "optimize=error_total": "optimize=error_total has no value",
    "--config-name absent": "primary config 'absent'",
    "-cd conf -cn bare": r"bare must start with `defaults: \[config",
    "-cd conf code=bb72": "bb72.yaml is hidden by",
    "-cd conf experiment=headless": "@package _global_",
    "-cd conf experiment=loop": "experiment=loop includes itself",
    "-cd conf experiment=lossy": "experiment=lossy .* its `rounds`",
    "-cd conf shard=1": "folder named shard",
    "--experimental-rerun a": "--experimental-rerun",
}
if find_spec("optuna"):
    REFUSED["-m hydra/sweeper=optuna"] = "needs optimize="
    REFUSED["hydra/sweeper=optuna optimize=n experiment=beyond hydra.sweeper.n_trials=1"] = (
        "experiment=beyond runs sweeps of its own"
    )


@pytest.mark.parametrize(("typed", "message"), REFUSED.items(), ids=list(REFUSED))
def test_what_cannot_take_effect_is_refused_by_name(typed, message):
    conf = write_choice(Path("conf"), "code", "bb72", "type: steane\n")
    write_choice(conf, "shard", "notes", "")
    write_choice(conf, ".", "bare", "rounds: 4\n")
    write_choice(conf, "experiment", "headless", "rounds: 4\n")
    write_choice(conf, "experiment", "loop", "include: [loop]\n")
    lossy = "# @package _global_\nrounds: 4\nhydra: {sweeper: {params: {experiment: paper_hgp}}}"
    write_choice(conf, "experiment", "lossy", lossy)
    with pytest.raises(SystemExit, match=f"^Error: .*{message}") as caught:
        command(*([] if "bare" in typed else SMALL), *typed.split())
    assert "\n" not in caught.value.code
