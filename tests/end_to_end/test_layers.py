"""The shape of the packages. `make lint` checks the order of their folders."""

import graphlib

import grimp
import pytest

from support.data import ROOT

PACKAGES = {"shared": "polhode_shared", "client": "polhode", "server": "polhode_server"}


def test_no_import_goes_in_a_circle(monkeypatch):
    for folder in PACKAGES:
        monkeypatch.syspath_prepend(ROOT / folder)
    graph = grimp.build_graph(*PACKAGES.values(), cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > 100


@pytest.mark.parametrize("folder", PACKAGES)
def test_a_package_has_few_loose_modules(folder):
    assert 0 < len(list((ROOT / folder / PACKAGES[folder]).glob("*.py"))) <= 8
