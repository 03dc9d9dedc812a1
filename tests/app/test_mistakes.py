import io
import re
import shlex
import sys

import pytest
from cli_helpers import python, run, small, write_choice

import runner
from runner import InputError
from runner.__main__ import main

MISTAKES = {
    "code=bb144 states=7": "states=7 .* most found is 6",
    "states=2": "states=2 .* k = 1",
    "states=0": "states=0 must be at least 1",
    "states=many": "states=many .* auto or max",
    "noise.p=2": "noise.p=2 .* 0 to 0.5",
    "noise.p=abc": "noise.p=abc must be a number",
    "noise.p=nan": "noise.p=nan .* 0 to 0.5",
    "noise=[uniform,asymmetric]": r"noise=\[uniform,asymmetric\] is unknown",
    "noise=0.001": "noise=0.001 is unknown; choose from asymmetric",
    "code=bb145": "code=bb145 .* bb144",
    "code=bicycle": "code.l, code.m, code.a, code.b",
    "code.distance=3": "code.distance .* code.name",
    "+code.module=nowhere": "code.module=nowhere cannot be imported",
    "rounds=0": "rounds=0 must be at least 2",
    "rounds=1e9": "rounds=1000000000 must be at most",
    "shots=1.5": "shots=1.5 must be a whole number",
    "schedule=fast": "schedule=fast .* native, coloring",
    "statistics=many": "statistics=many .* modest, paper",
    "code=bb144 strategy.logicals=[0,1,2,3,4,5,6]": "cannot be injected together",
    "strategy.logicals=[5]": r"strategy.logicals=\[5\] .* from 0 to 0",
    "strategy.logicals=[[0]]": "must be a list of whole numbers",
    "strategy.logicals=[0] strategy.sites=[99]": "qubit 99 .* choose from",
    "strategy=saved": "needs a value for strategy.path",
    "p=1e-3": "p is not an option; .* noise.p",
    "+shot=5": "shot is not an option",
    "steane": "'steane'; options are written key=value",
    "theta=wide": "theta=wide is not an angle",
    "theta=pi/0": "theta=pi/0 is not an angle",
    "theta=[]": "lists no angle",
    "theta=[1,2]": "2 angles, .* k = 1",
    "code=bb144 states=3 theta=[1,2]": "2 angles for 3 states",
    "code=bb144 decoder=pymatching": "decoder=pymatching .* decoder=bposd",
    "postselect=soft decoder=bposd": "decoder=bposd .* decoder=cluster",
    "shard=range(0)": "does not list any values",
    "shard=range(1,2,0)": "does not list any values",
    "out=": "out needs a value",
    "hydra/launcher=pbs": "pbs is unknown; .* slurm",
    "hydra/launcher=basic,joblib": "must share the launcher",
    "hydra/launcher=slurm hydra.launcher.queue=a": "hydra.launcher.partition",
    "shard=0,1 noise.p=2": "^noise.p=2 is out of range",
}


@pytest.mark.parametrize(("typed", "message"), MISTAKES.items(), ids=list(MISTAKES))
def test_a_mistake_is_named_in_one_line_before_any_design(tmp_path, typed, message):
    with pytest.raises(InputError, match=message) as caught:
        run(tmp_path, *shlex.split(typed))
    assert "\n" not in str(caught.value)
    assert not (tmp_path / "designs").exists()


def test_the_command_exits_with_the_message_alone(tmp_path):
    done = python("-m", "runner", "code=bb145", cwd=tmp_path)
    assert done.returncode == 1
    assert re.fullmatch("Error: code=bb145 is unknown.*\n", done.stderr)
    assert not list(tmp_path.iterdir())


def test_a_name_that_the_locale_cannot_print(tmp_path, monkeypatch):
    screen = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", screen)
    monkeypatch.setattr(sys, "argv", ["runner", *small(tmp_path, "code.name=né")])
    main()
    assert screen.buffer.getvalue().startswith(rb"n\xe9 [[7,1]]")


def test_a_sweep_needs_its_flag(tmp_path):
    with pytest.raises(InputError, match="add -m"):
        run(tmp_path, "rounds=2,3", multirun=False)


def test_overrides_in_one_string():
    with pytest.raises(InputError, match="as a list"):
        runner.run("code=steane shots=0")


def test_out_is_a_file(tmp_path):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(InputError, match="taken is a file"):
        run(tmp_path / "taken")
    assert (tmp_path / "taken").read_text() == "mine"


@pytest.mark.parametrize(
    ("extra", "module"), [("relay", "relay_bp"), ("tesseract", "tesseract_decoder")]
)
def test_a_missing_decoder_extra_gives_the_install_command(tmp_path, monkeypatch, extra, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"uv sync --extra {extra}"):
        run(tmp_path, f"decoder={extra}")


@pytest.mark.parametrize("text", ["type: [", "- a\n- b\n", "budget: 3\n", ""])
def test_a_broken_yaml_file(tmp_path, text):
    folder = write_choice(tmp_path / "conf", "decoder", "mine", text)
    with pytest.raises(InputError, match="decoder"):
        run(tmp_path, "decoder=mine", config_dir=folder)


def _answer(monkeypatch, capsys, *arguments):
    monkeypatch.setattr(sys, "argv", ["runner", *arguments])
    try:
        main()
    except SystemExit as stop:
        assert not stop.code
    return capsys.readouterr().out


def test_help_lists_the_choices_and_the_options(monkeypatch, capsys):
    text = _answer(monkeypatch, capsys, "--help")
    assert all(word in text for word in ("python -m runner", "bb288", "si1000", "max_errors"))


def test_cfg_reads_overrides_as_a_run_does(tmp_path, monkeypatch, capsys):
    typed = small(tmp_path / "out", "code=bicycle", "code.a=x^3+y+y^2")
    assert "a: x^3+y+y^2" in _answer(monkeypatch, capsys, "--cfg", "job", *typed)
    assert not list(tmp_path.iterdir())
