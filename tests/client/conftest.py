import importlib

import pytest

from support.messages import variant


@pytest.fixture(params=["_core.compiled", "_reference.core"], ids=["compiled", "reference"])
def each_kernel(request, earth, monkeypatch):
    """The embedded data in a new Earth, on the C kernel and then on its numpy twin."""
    kernel = importlib.import_module(f"polhode.{request.param}")
    for module in ("_earth.eop", "_earth.evaluate", "_earth.cell_tables"):
        monkeypatch.setattr(f"polhode.{module}.active", kernel)
    return variant(earth)
