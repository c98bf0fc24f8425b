"""The table that `Eop.to_pandas` gives."""

from __future__ import annotations

from typing import Any

import pandas


class _AnyDataFrame(type):
    """pandas' `assert_frame_equal(left, right)` wants `left` to be of the class of `right`."""

    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, pandas.DataFrame)


class EopFrame(pandas.DataFrame, metaclass=_AnyDataFrame):  # type: ignore[misc]
    """A `DataFrame` whose `to_xarray` leaves out what netCDF cannot store: time zones and categories.

    A plain one cannot do: programs rely on both, and xarray keeps both and then fails to write them.
    """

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
