"""The table that `Eop.to_pandas` gives."""

from __future__ import annotations

from typing import Any

import pandas


class EopFrame(pandas.DataFrame):  # type: ignore[misc]
    """A `DataFrame` whose `to_xarray` leaves out what netCDF cannot store: time zones and categories."""

    @property
    def _constructor(self) -> type[EopFrame]:
        return EopFrame

    def to_xarray(self) -> Any:
        """Times in UTC lose their zone, and `status` becomes text, which is empty for NaT."""
        plain = pandas.DataFrame(self)
        if getattr(plain.index, "tz", None) is not None:
            plain = plain.tz_convert(None)
        if "status" in plain:
            plain = plain.assign(status=plain["status"].astype(object).fillna("").astype(object))
        return plain.to_xarray()

    def __reduce__(self) -> tuple[Any, ...]:
        """As a plain `DataFrame`, so that the pickle opens without polhode."""
        return pandas.DataFrame, (pandas.DataFrame(self),)
