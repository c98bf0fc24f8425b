"""The pointing methods of `Earth`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..epochs import Epochs

if TYPE_CHECKING:
    from .results import Pointing
    from .site import Air, Site


class PointingMethods:
    """A base class of `Earth`."""

    def observe(
        self: Any,
        t: Any,
        site: Site,
        ra_deg: Any,
        dec_deg: Any,
        *,
        air: Air | None = None,
        harmonics: bool = True,
    ) -> Pointing:
        """Where a distant source at an ICRS direction appears. With `air`, refraction is included."""
        from .observe import observe

        return observe(self, Epochs(t, self._model).time(), site, ra_deg, dec_deg, air, harmonics)
