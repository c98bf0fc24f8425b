import importlib

import pytest

from polhode._earth.pointing import tasks


@pytest.fixture(params=["_core.compiled", "_reference.pointing"], ids=["compiled", "reference"])
def either(request, earth, monkeypatch):
    """The embedded data, pointing by the C code and then by its numpy twin."""
    arithmetic = importlib.import_module(f"polhode.{request.param}")
    monkeypatch.setattr(tasks, "arithmetic", arithmetic)
    return earth
