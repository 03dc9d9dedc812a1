"""Each public function, method and property has a docstring, with an example that runs."""

import doctest
import inspect
from functools import cached_property

import pytest

import codes
import runner
from runner import registry
from runner.api import injection


def _public():
    for package in (runner, codes):
        for name in package.__all__:
            path, thing = f"{package.__name__}.{name}", getattr(package, name)
            yield path, thing
            for member, value in vars(thing).items() if inspect.isclass(thing) else ():
                if member.startswith("_"):
                    continue
                if isinstance(value, property | cached_property) or inspect.isroutine(value):
                    yield f"{path}.{member}", getattr(thing, member)


PUBLIC = dict(_public())


@pytest.mark.parametrize("name", PUBLIC)
def test_it_is_documented_and_its_example_runs(name, tmp_path, monkeypatch):
    thing = PUBLIC[name]
    text = inspect.cleandoc(thing.__doc__ or "")
    # Without a module's globals, so that an example runs wherever it is pasted.
    example = doctest.DocTestParser().get_doctest(text, {"__name__": __name__}, name, None, 0)
    assert text and (example.examples or inspect.isclass(thing))
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        assert "Returns:" in text
        assert ("Args:" in text) == bool(set(inspect.signature(thing).parameters) - {"self"})

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(injection, "available_cores", lambda: 1)
    monkeypatch.setitem(registry._registered, "noise", dict(registry._registered["noise"]))
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
