import importlib

import pytest

from support.messages import variant


@pytest.fixture(params=["_core.compiled", "_reference.core"], ids=["compiled", "reference"])
def each_kernel(request, earth, monkeypatch):
    """The embedded data in a new Earth, on the C core and then on its numpy reference."""
    monkeypatch.setattr("polhode._kernel.active", importlib.import_module(f"polhode.{request.param}"))
    return variant(earth)
