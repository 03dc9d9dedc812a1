"""The manual's short examples, links and tables."""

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


def test_every_result_column_is_documented():
    page = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    columns = {re.sub("_(low|high)$", "", name) for name in SCHEMAS["results"].names}
    assert [name for name in columns if f"`{name}`" not in page] == []
