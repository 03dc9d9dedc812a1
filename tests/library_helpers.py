"""Small jobs, in the library and through the command line's options."""

import runner
from runner.design.storage import to_json
from runner.design.task import Search

HAMMING = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]
BICYCLE = {"type": "bicycle", "l": 3, "m": 3, "a": "1+x+y", "b": "1+x^2+y^2"}  # [[18,4,4]]
SURFACE = {"type": "surface", "distance": 3}
QUICK = {"strategy": "general_k", "workers": 1}


def job(code="steane", **options):
    return runner.inject(code, **QUICK | options)


def saved_job(design, folder, **options):
    (path := folder / "design.json").write_text(to_json(Search(design), {}))
    return job(None, strategy={"type": "saved", "path": path}, **options)


def command(out, *overrides):
    typed = ["code=steane", "shots=0", *(f"{key}={value}" for key, value in QUICK.items())]
    return runner.run([*typed, f"out={out}", *overrides], quiet=True).iloc[0]


def files(root):
    paths = (path for path in root.rglob("*") if path.is_file() and ".locks" not in path.parts)
    return {str(path.relative_to(root)): path.read_bytes() for path in paths}
