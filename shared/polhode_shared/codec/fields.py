"""Reading untrusted msgpack: bounded in memory, with every field's type checked."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

import msgpack

from ..errors import FormatError

Fields: TypeAlias = dict[Any, Any]
T = TypeVar("T")

MAX_UNIX_S = 9e9  # the year 2255, within reach of datetime64[ns]
MAX_ITEMS = 4096  # in one array or map
MAX_VALUES = 50_000  # in one document, since a byte of msgpack can cost sixty in memory
MAX_DEPTH = 16  # of arrays and maps inside each other; msgpack-c reads no more than 32


def pack(fields: Fields) -> bytes:
    return bytes(msgpack.packb(fields))


def unpack(data: bytes, what: str, max_values: int = MAX_VALUES) -> Fields:
    """One msgpack map that fills `data`."""
    left, containers = max_values, 0

    def counted(items: Iterable[T]) -> list[T]:
        nonlocal left, containers
        listed = list(items)
        left, containers = left - 1 - len(listed), containers + 1
        if left < 0:
            raise ValueError(f"more than {max_values} values")
        return listed

    try:
        fields = msgpack.unpackb(
            data,
            list_hook=counted,
            object_pairs_hook=lambda pairs: dict(counted(pairs)),
            ext_hook=_refuse_extension,
            max_array_len=MAX_ITEMS,
            max_map_len=MAX_ITEMS,
            max_ext_len=0,  # timestamps do not go to the hook
        )
        if containers > MAX_DEPTH:
            _check_depth(fields)
    except (ValueError, TypeError, OverflowError, msgpack.UnpackException) as error:
        raise FormatError(f"{what} is not valid msgpack within the format's limits") from error
    if not isinstance(fields, dict):
        raise FormatError(f"{what} is not a map")
    return fields


def _refuse_extension(code: int, _: bytes) -> None:
    raise ValueError(f"the extension type {code}")


def _check_depth(document: Any) -> None:
    level = [document]
    for _ in range(MAX_DEPTH):
        inside = (each.values() if type(each) is dict else each for each in level)
        level = [value for values in inside for value in values if type(value) in (dict, list)]
    if level:
        raise ValueError(f"more than {MAX_DEPTH} levels")


def field(fields: Fields, key: str, kind: type[T]) -> T:
    """A field that must be there."""
    value = fields.get(key)
    if type(value) is not kind:
        raise FormatError(f"the field {key!r} is missing or is not of type {kind.__name__}")
    return value


def maps(fields: Fields, key: str) -> list[Fields]:
    """A field that is an array of maps."""
    items = field(fields, key, list)
    if not all(isinstance(item, dict) for item in items):
        raise FormatError(f"the field {key!r} is not an array of maps")
    return items


def number(fields: Fields, key: str, limit: float = MAX_UNIX_S) -> float:
    """A finite number."""
    value = fields.get(key, math.nan)
    if type(value) not in (int, float) or not abs(value) <= limit:
        raise FormatError(f"the field {key!r} is missing or is not a number within {limit:g}")
    return float(value)


def optional_number(fields: Fields, key: str, limit: float = MAX_UNIX_S) -> float | None:
    return None if fields.get(key) is None else number(fields, key, limit)
