"""Files as users brought them. inputs/expected.json has the right outcome of each."""

import json
from pathlib import Path

import pytest

import runner
from codes import InputError
from codes.families.file import CodeFile

INPUTS = Path(__file__).parent / "inputs"
CASES = json.loads((INPUTS / "expected.json").read_text())


@pytest.mark.filterwarnings("ignore:.*Keeping lx")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["args"].split()[0])
def test_each_input_has_its_expected_outcome(case, monkeypatch):
    monkeypatch.chdir(INPUTS)
    options = dict(text.split("=") for text in case["args"].split())
    files = CodeFile(**{key[5:]: path for key, path in options.items() if key.startswith("code.")})
    if "refused" in case:
        with pytest.raises(InputError, match=case["refused"]):
            files.build()
        return
    code = files.build()
    assert (code.n, code.k) == (case["n"], case["k"])


@pytest.mark.parametrize("case", [case for case in CASES if "states" in case], ids=str)
def test_degenerate_codes_get_all_their_states(case, tmp_path, monkeypatch):
    monkeypatch.chdir(INPUTS)
    job = ["code=file", *case["args"].split(), "shots=0", "workers=1", f"out={tmp_path}"]
    runner.run(job, quiet=True)
    assert runner.load(tmp_path)["states"].tolist() == [case["states"]]
