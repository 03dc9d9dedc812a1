"""How signatures.txt was made: `python list_names.py ROOT`, by release 0.2.0 on its own checkout.

It lists each name that the manual, an `__all__` or a test imports, and the members that they use.
"""

import ast
import importlib
import inspect
import re
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))
from list_signatures import find, parameters

ROOT = Path(sys.argv[1])
PAGES = [path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]]
PROGRAMS = [path.read_text() for path in ROOT.glob("tests/**/*.py")]
PROGRAMS += [block for page in PAGES for block in re.findall(r"```python\n(.*?)```", page, re.S)]
MEMBERS = set(re.findall(r"\.([a-z]\w*)", " ".join(PAGES + PROGRAMS)))


def dotted(program):
    """Each imported name in full, and each attribute that is taken of one."""
    nodes, aliases = list(ast.walk(ast.parse(program))), {"runner": "runner", "codes": "codes"}
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            aliases |= {a.asname or a.name: f"{node.module}.{a.name}" for a in node.names}
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
    for node in nodes:
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            yield f"{aliases.get(first)}.{rest}"


def split(path):
    """The longest module that the path starts with, and the name after it."""
    parts = path.split(".")
    for end in range(len(parts), 0, -1):
        try:
            return importlib.import_module(".".join(parts[:end])), parts[end : end + 1]
        except ImportError:
            continue
    raise ImportError(path)


def wanted():
    paths = [path for program in PROGRAMS for path in dotted(program)]
    paths += re.findall(r"\b(?:runner|codes)(?:\.\w+)+", " ".join(PAGES))
    for file in [*ROOT.glob("codes/**/*.py"), *ROOT.glob("runner/**/*.py")]:
        name = ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        paths += [f"{name}.{each}" for each in getattr(split(name)[0], "__all__", ())]
    for path in paths:
        if path.split(".")[0] in ("runner", "codes"):
            module, name = split(path)
            if not name:
                yield module.__name__, "__name__"
            elif hasattr(module, name[0]):
                yield module.__name__, name[0]
                if inspect.isclass(thing := getattr(module, name[0])):
                    used = MEMBERS & set(vars(thing))
                    yield from ((module.__name__, f"{name[0]}.{member}") for member in used)


for module, name in sorted(set(wanted())):
    thing = find(module, name)
    ours = str(getattr(thing, "__module__", "")).startswith(("runner", "codes"))
    words = parameters(thing) if ours else None
    print(f"{module}:{name}" + ("" if words is None else f"({', '.join(words)})"))
