"""The manual's short examples, links and tables."""

import json
import math
import re
import shlex
import sys
from pathlib import Path

import pytest
from hydra.types import RunMode

import runner
from runner.__main__ import main
from runner.app.command import read_flags
from runner.app.compose import compose_job, hydra_context
from runner.app.plan import plan_command
from runner.app.sweeps import expand
from runner.options.settings import DEFAULTS
from runner.results.schemas import SCHEMAS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_examples_of_the_options_page_run(tmp_path, monkeypatch):
    page = ROOT / "docs" / "options.md"
    (sweep, study, _), (script,) = blocks(page, "sh"), blocks(page, "python")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [*shlex.split(sweep)[2:], "workers=1"])
    main()
    exec(script, {})
    assert sorted(runner.load("outputs").shots) == [0, *[100_000] * 4]

    Path("study.yaml").write_text(*blocks(page, "yaml"))
    monkeypatch.setattr(sys, "argv", [*shlex.split(study)[2:], "out=study"])
    main()
    assert sorted(runner.load("study").rounds) == [2, 2, 4, 4]


@pytest.mark.parametrize(
    ("more", "logicals"), [("", [0, 1, 2, 3]), ("strategy.logicals=[3,0]", [3, 0])]
)
def test_t_states_in_the_basis_of_a_file(more, logicals, tmp_path, monkeypatch):
    page = ROOT / "docs" / "your-code.md"
    monkeypatch.chdir(tmp_path)
    Path("mine.json").write_text(*blocks(page, "json"))
    words = shlex.split(f"{blocks(page, 'sh')[1]} {more} workers=1")[3:]
    (row,) = runner.run(words, quiet=True).itertuples()
    assert not row.basis_changed and row.theta[0] == pytest.approx(math.pi / 4) and row.kept
    assert runner.load("outputs", "states").logical.tolist() == logicals
    given = json.loads(Path("mine.json").read_text())
    frame = json.loads(Path(f"outputs/circuits/{row.task_id}.frame.json").read_text())
    for key in ("lx", "lz"):
        assert frame[key] == [given[key][logical] for logical in logicals]


def test_the_example_of_the_schedules_page_runs(capsys):
    exec(*blocks(ROOT / "docs" / "schedules.md", "python"), {})
    assert len(capsys.readouterr().out.split()) == 3


def test_the_presets_in_the_manual_expand(tmp_path):
    (tmp_path / "experiment").mkdir()
    ordinary, short = blocks(ROOT / "docs" / "reproduction.md", "yaml")
    for name, text in {"ordinary": ordinary, "short": short}.items():
        (tmp_path / "experiment" / f"{name}.yaml").write_text(text)
    with hydra_context(tmp_path):
        jobs = expand(["experiment=ordinary,short"], multirun=True)
        first = compose_job(jobs[0])
    assert (len(jobs), first.rounds, first.shots, first.code.name) == (18, 4, 10_000, "bb72")


def test_every_run_command_in_the_manual_composes():
    text = "\n".join(block for page in PAGES for block in blocks(page, "sh"))
    lines = text.replace("\\\n", " ").splitlines()
    commands = [
        line.partition("python -m runner ")[2] for line in lines if "--config-dir" not in line
    ]
    commands = [shlex.split(command, comments=True) for command in commands if command]
    assert len(commands) > 10
    with hydra_context():
        for words in commands:
            flags = read_flags(words)
            mode = RunMode.MULTIRUN if flags.multirun else None
            plan = plan_command(flags.overrides, mode)
            if plan.typed != plan.overrides[: len(plan.typed)]:  # an option of a swept choice
                assert compose_job(expand(plan.typed, multirun=True)[0]).code.type, words
            assert plan.config.code.type, words


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_option_and_choice_is_documented():
    words = set(re.findall(r"\w+", (ROOT / "docs" / "options.md").read_text(encoding="utf-8")))
    names = set(DEFAULTS)
    for group in ("noise", "strategy", "objective", "decoder", "postselect"):
        for path in (ROOT / "conf" / group).glob("*.yaml"):
            names |= {path.stem, *re.findall(r"^(\w+):", path.read_text(encoding="utf-8"), re.M)}
    assert names - words <= {"type"}


def test_every_result_column_is_documented():
    page = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    columns = {re.sub("_(low|high)$", "", name) for name in SCHEMAS["results"].names}
    assert [name for name in columns if f"`{name}`" not in page] == []
