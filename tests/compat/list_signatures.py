"""Print each public name of a release, with its parameters: `python list_signatures.py ROOT`.

Run by that release's own Python. A parameter with a default ends in `=`.
"""

import ast
import importlib
import inspect
import sys
from pathlib import Path

KINDS = inspect.Parameter


def parameters(thing):
    """None for what is not called, or is called as Python itself decides."""
    try:
        signature = inspect.signature(getattr(thing, "py_func", thing))
    except (TypeError, ValueError):
        return None
    words = []
    for each in signature.parameters.values():
        stars = {KINDS.VAR_POSITIONAL: "*", KINDS.VAR_KEYWORD: "**"}.get(each.kind, "")
        if each.kind == KINDS.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        words.append(stars + each.name + "=" * (each.default is not KINDS.empty))
    return words


def defined(body):
    """Public names, each with whether it is a function or class of ours."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name[0] != "_":
            yield node.name, True
            if isinstance(node, ast.ClassDef):
                members = [each for each in node.body if not isinstance(each, ast.AnnAssign)]
                yield from ((f"{node.name}.{name}", ours) for name, ours in defined(members))
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                names = [each.id for each in ast.walk(target) if isinstance(each, ast.Name)]
                yield from ((name, False) for name in names if name[0] != "_")


def find(module, name):
    thing = importlib.import_module(module)
    for part in name.split("."):
        thing = getattr(thing, part)
    return thing


if __name__ == "__main__":
    root = Path(sys.argv[1])
    for path in sorted([*root.glob("codes/**/*.py"), *root.glob("runner/**/*.py")]):
        module = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        for name, ours in defined(ast.parse(path.read_text(encoding="utf-8")).body):
            words = parameters(find(module, name)) if ours else None
            print(f"{module}:{name}" + ("" if words is None else f"({', '.join(words)})"))
