"""Private to the Plots page: the panels of a window, as `polhode plot` draws them."""

from __future__ import annotations

import json
from collections.abc import Iterator

import numpy as np
from aiohttp import web

from polhode._output import plot_data
from polhode_shared.message import Message
from polhode_shared.units import SECOND_NS, Codes, Floats

from .parameters import QueryString, blaming
from .replies import JSON, json_text, message_of
from .work import WORK, earth_of

_DECIMALS = 7


async def panels(request: web.Request) -> web.Response:
    given = QueryString(request.query.items(), ("start", "stop"))
    text = "".join(await request.app[WORK].gather(_text(message_of(request), given)))
    response = web.Response(text=text, content_type=JSON, zlib_executor_size=1)
    response.enable_compression()
    return response


def _text(message: Message, given: QueryString) -> Iterator[str]:
    earth = earth_of(message)
    start, stop = (given.time(name) if given.text(name) else None for name in ("start", "stop"))
    with blaming("stop" if stop else "start"):
        window = plot_data.window(earth, start, stop)
    first_ns, last_ns = plot_data.span_ns(earth)
    instants_ns = {"start": window.start_ns, "stop": window.stop_ns, "first": first_ns, "last": last_ns}
    instants_ns["observed"] = message.rotation.last_observed_ns
    about = {f"{name}_s": ns // SECOND_NS for name, ns in instants_ns.items()}
    about_text = json_text(about | {"id": message.id, "notes": plot_data.notes(earth, window)})
    yield about_text.removesuffix("}") + ',"panels":{'
    drawn = plot_data.eop_panels(earth, window)
    pieces = []
    for piece in plot_data.harmonic_pieces(earth, window):
        pieces.append(piece)
        yield ""
    for count, (name, panel) in enumerate((drawn | plot_data.harmonic_panels(pieces)).items()):
        labels = json_text(
            {"title": panel.title, "label": panel.label, "unit": panel.unit, "limits": panel.limits()}
        )
        arrays = {"time_s": panel.utc_ns / SECOND_NS, "value": panel.value, "status": panel.status}
        arrays |= {"low": panel.low, "high": panel.high}
        numbers = ",".join(f'"{key}":{_numbers(array)}' for key, array in arrays.items())
        yield f'{"," * bool(count)}"{name}":{labels.removesuffix("}")},{numbers}}}'
    yield "}}\n"


def _numbers(array: Floats | Codes | None) -> str:
    if array is None:
        return "null"
    return json.dumps(np.round(array, _DECIMALS).tolist(), separators=(",", ":")).replace("NaN", "null")
