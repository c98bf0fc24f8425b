"""A source's message with another model of H(t)."""

from __future__ import annotations

from dataclasses import replace

from polhode_shared import codec
from polhode_shared.errors import ArgumentError
from polhode_shared.models.named_harmonics import HARMONIC_MODELS

from ..cache import history
from ..cache.store import Cache
from ..loaded import Loaded


def with_harmonics(loaded: Loaded, model_name: str, cache: Cache | None) -> Loaded:
    """The new message goes into the cache's history, if one is given, so that its id can be loaded."""
    own, model = loaded.message.harmonics, HARMONIC_MODELS[model_name]()
    if own.name == model.name:
        return loaded
    if own.includes_nutation:
        raise ArgumentError(
            f"{loaded.origin} holds the nutation's corrections in its H(t), {own.name}, and {model_name} "
            "would lose them. Leave out harmonics, or use another source"
        )
    message = codec.seal(replace(loaded.message, harmonics=model))
    if cache and not history.lists(cache, message.id):
        history.remember(cache, codec.encode(message))
    return loaded._replace(message=message, data=None)
