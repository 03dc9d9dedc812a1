"""The tutorial notebook runs, and is stored with its outputs."""

import json
import re
from pathlib import Path

import pytest

TUTORIAL = Path(__file__).parent.parent / "docs" / "tutorial.ipynb"

# What the text says of the results, checked in the notebook's own kernel.
_CLAIMS = """
assert steane.design.kinds == ("hook",)
assert gross.design.kinds == ("hook",) * 12 and not results.basis_changed.any()
assert toric.table("states").logical.tolist() == [1, 0]
assert results.index.tolist() == ["steane", "toric", "bb144"]
assert results.error_marginal.between(2e-4, 3e-3).all()
assert len(chosen) == 1 and not corrected.any()
"""


def test_the_tutorial_runs(tmp_path):
    nbclient, nbformat, _ = map(pytest.importorskip, ("nbclient", "nbformat", "ipykernel"))
    notebook = nbformat.read(TUTORIAL, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(_CLAIMS))
    resources = {"metadata": {"path": str(tmp_path)}}
    nbclient.NotebookClient(notebook, timeout=600, resources=resources).execute()
    assert not list(tmp_path.iterdir())


def test_each_cell_is_stored_with_a_clean_output():
    cells = json.loads(TUTORIAL.read_text(encoding="utf-8"))["cells"]
    for cell in cells:
        if cell["cell_type"] == "code":
            assert cell["outputs"], cell["id"]
        for output in cell.get("outputs", ()):
            assert output["output_type"] != "error" and output.get("name") != "stderr"
            text = "".join(output.get("text") or output["data"]["text/plain"])
            assert not re.search(r"/\w+/\w+", text), "a path of the machine that ran it"


def test_its_links_lead_somewhere():
    for target in re.findall(r"\]\(([\w.-]+)", TUTORIAL.read_text(encoding="utf-8")):
        assert (TUTORIAL.parent / target).exists(), target
