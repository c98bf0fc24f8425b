"""The OpenAPI description of the query API."""

from __future__ import annotations

from typing import Any

from aiohttp import web

from polhode import __version__
from polhode._output.choices import FRAMES, SCALES
from polhode_shared.message.series import Status

from .query import FORMATS, MAX_ROWS, PARAMETERS, QUANTITIES
from .replies import ID_HEADER, JSON, ROWS_HEADER, WARNING_HEADER, json_reply

Schema = dict[str, Any]


def _of(type: str | list[str], description: str, **more: Any) -> Schema:
    return {"type": type, "description": description, **more}


def _object(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _three(item: Schema) -> Schema:
    return {"type": "array", "items": item, "minItems": 3, "maxItems": 3}


_TIME = "ISO 8601, such as 2024-03-01T06:00:00, or now"
_PARAMETERS = {
    "time": _of("string", _TIME, default="now"),
    "start": _of("string", f"The first epoch: {_TIME}", examples=["2024-03-01"]),
    "stop": _of("string", "The last epoch, included if a step lands on it", examples=["2024-03-08"]),
    "step": _of("string", f"Such as 30s, 5min, 6h or 1d. At most {MAX_ROWS} rows may result", default="1d"),
    "scale": _of("string", "Of the times; by default the one they name, else UTC", enum=list(SCALES)),
    "quantity": _of("string", "By default matrix if a frame is given, else eop", enum=list(QUANTITIES)),
    "source": _of("string", "The frame that the matrix rotates from; by default itrs", enum=list(FRAMES)),
    "target": _of("string", "The frame that the matrix rotates to; by default gcrs", enum=list(FRAMES)),
    "harmonics": _of("boolean", "Whether H(t) is included; by default in matrices only"),
    "format": _of("string", "CSV has the fields of a row but time_utc, and id", enum=list(FORMATS)),
}
_LABELS = {
    "time": _of("string", "ISO 8601, on the scale"),
    "time_utc": _of("string", "In UTC, cut to milliseconds, for JavaScript's Date", format="date-time"),
    "scale": _of("string", "The time scale", enum=list(SCALES)),
    "status": _of("string", "Of the pole and UT1", enum=[status.name.lower() for status in Status]),
}
_MEANINGS = {
    "x_arcsec": "Pole, toward Greenwich",
    "y_arcsec": "Pole, toward 90 degrees west",
    "ut1_utc_s": "UT1 - UTC",
    "ut1_tai_s": "UT1 - TAI",
    "lod_s": "Length of day, less 86400 s",
    "dx_arcsec": "Celestial pole offset dX from IAU 2006/2000A",
    "dy_arcsec": "Celestial pole offset dY from IAU 2006/2000A",
    "tai_utc_s": "TAI - UTC",
}
_NUMBER = ["number", "null"]
_SIGMAS = {
    f"sigma_{name}": _of(_NUMBER, f"One sigma of {name}; null if unknown")
    for name in ("x_arcsec", "y_arcsec", "ut1_utc_s", "dx_arcsec", "dy_arcsec")
}
_EOP = (
    _LABELS
    | {name: _of(_NUMBER, meaning) for name, meaning in _MEANINGS.items()}
    | _SIGMAS
    | {"sigma_lod_s": _of(_NUMBER, "One sigma of lod_s; null if unknown")}
)
_ELEMENTS = {f"m{i}{j}": _of("number", f"Row {i}, column {j}") for i in "123" for j in "123"}
_MATRIX = _three(_three({"type": "number"})) | {"description": "By rows; r_target = M r_source"}
_ID, _WARNING = "The id of the message that gave the values", "Set past the leap second table's expiry"
_ABOUT = {
    "id": _of("string", _ID),
    "harmonics": _of("boolean", "Whether H(t) is included"),
    "units": _of("object", "The unit of each field that has one", additionalProperties={"type": "string"}),
    "warning": _of(["string", "null"], _WARNING),
}
_FRAMES = {name: _PARAMETERS[name] for name in ("source", "target")}
_ROWS = {"type": "array", "items": {"oneOf": [_object(_EOP), _object(_LABELS | _ELEMENTS | _SIGMAS)]}}
_SERIES = _object(_ABOUT | {"count": _of("integer", "The number of rows", maximum=MAX_ROWS), "rows": _ROWS})
_SERIES["properties"] |= _FRAMES
_ROUTES = {
    "eop": ("Earth orientation parameters at one time", _object(_EOP | _ABOUT)),
    "matrix": (
        "The rotation matrix at one time",
        _object(_LABELS | {"matrix": _MATRIX} | _SIGMAS | _FRAMES | _ABOUT),
    ),
    "series": (f"Parameters or matrices at up to {MAX_ROWS} evenly spaced times", _SERIES),
}


def _failure(description: str, **fields: Schema) -> Schema:
    schema = _object({"error": _of("string", "What is wrong, and the way out")} | fields)
    return {"description": description, "content": {JSON: {"schema": schema}}}


def _parameter(name: str) -> Schema:
    schema = dict(_PARAMETERS[name])
    place = {"name": name, "in": "query", "required": name in ("start", "stop")}
    return place | {"description": schema.pop("description"), "schema": schema}


def _operation(name: str, summary: str, schema: Schema) -> Schema:
    headers = {ID_HEADER: _ID, ROWS_HEADER: "The number of epochs", WARNING_HEADER: _WARNING}
    answer = {
        "description": summary,
        "headers": {
            key: {"description": text, "schema": {"type": "string"}} for key, text in headers.items()
        },
        "content": {JSON: {"schema": schema}, "text/csv": {"schema": {"type": "string"}}},
    }
    return {
        "operationId": name,
        "summary": summary,
        "parameters": list(map(_parameter, PARAMETERS[name])),
        "responses": {
            "200": answer,
            "400": _failure("A parameter is unknown or unusable", parameter=_of("string", "Its name")),
            "503": _failure("There is no message yet, or too many queries at once; see Retry-After"),
        },
    }


async def describe(_: web.Request) -> web.Response:
    return json_reply(
        {
            "openapi": "3.1.0",
            "info": {"title": "polhode query API", "version": __version__},
            "servers": [{"url": ".."}],  # relative to this document, to work behind a prefix
            "paths": {f"/v1/{name}": {"get": _operation(name, *route)} for name, route in _ROUTES.items()},
        }
    )
