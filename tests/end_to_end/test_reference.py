"""Every public name explains itself, and every example in a docstring runs."""

import doctest
import importlib
import inspect
import pkgutil

import pytest

import polhode
from polhode import ners, relativity
from polhode_shared import errors

MODULES = [errors, polhode] + [
    importlib.import_module(module.name) for module in pkgutil.walk_packages(polhode.__path__, "polhode.")
]
EXAMPLES = [test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples]


def public_names():
    for module in (polhode, ners, relativity):
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                yield f"{module.__name__}.{name}", value
                members = inspect.getmembers(value) if inspect.isclass(value) else ()
                for part, member in members:
                    is_call = inspect.isroutine(member) or isinstance(member, property)
                    if (
                        is_call
                        and part[0] != "_"
                        and not hasattr(Exception, part)
                        and not hasattr(tuple, part)
                    ):
                        yield f"{module.__name__}.{name}.{part}", member


def test_every_public_name_has_an_example():
    names = dict(public_names())
    assert len(names) > 64
    assert [name for name, value in names.items() if ">>>" not in (value.__doc__ or "")] == []


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_examples_run(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    example.globs = {"__name__": "__main__"}  # so that an example imports what it uses, as a reader must
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example).failed
