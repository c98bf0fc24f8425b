"""Which package may import which."""

import ast

import pytest

from support.data import ROOT


def imported_by(path):
    package = path.relative_to(ROOT).parts[1:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "forbidden", "but_in"),
    [
        ("shared", "polhode", None),
        ("shared", "polhode_server", None),
        ("client", "polhode_server", None),
        ("client", "polhode.ners", "ners"),
        ("server", "polhode.ners", None),
        ("server", "polhode", "web"),  # the query API answers with the library itself
    ],
)
def test_imports_go_one_way(folder, forbidden, but_in):
    paths = [path for path in (ROOT / folder).rglob("*.py") if but_in not in path.relative_to(ROOT).parts]
    offenders = [
        path for path in paths if any(f"{name}.".startswith(f"{forbidden}.") for name in imported_by(path))
    ]
    assert paths and not offenders
