"""The manual's short examples, links and tables."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import runner
from runner.app.launch import hydra_context
from runner.app.sweeps import compose_job, expand
from runner.results.schemas import SCHEMAS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_examples_of_the_options_page_run(tmp_path):
    page = ROOT / "docs" / "options.md"
    (command,), (script,) = blocks(page, "sh"), blocks(page, "python")
    subprocess.run(
        [sys.executable, *shlex.split(command)[1:], "workers=1"], cwd=tmp_path, check=True
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert sorted(runner.load(tmp_path / "outputs").shots) == [0, *[100_000] * 4]


def test_every_run_command_in_the_manual_composes():
    lines = [line for page in PAGES for block in blocks(page, "sh") for line in block.splitlines()]
    commands = [
        line.partition("python -m runner ")[2] for line in lines if "--config-dir" not in line
    ]
    commands = [shlex.split(command, comments=True) for command in commands if command]
    assert len(commands) > 10
    with hydra_context():
        for words in commands:
            jobs = expand([word for word in words if word != "-m"], multirun="-m" in words)
            assert compose_job(jobs[0]).code.type, words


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
