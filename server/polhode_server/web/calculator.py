"""Private to the Calculator: the first rows of a query, and the request and Python that repeat it.

Both are written from the checked values, so nothing that was typed reaches a shell or an interpreter.
"""

from __future__ import annotations

from typing import Any
from urllib.parse import urlencode

from aiohttp import web

from polhode._output.records import plain
from polhode_shared.message import Message
from polhode_shared.units import DAY_NS, SECOND_NS

from .parameters import QueryString
from .query import PARAMETERS, Query, at_one_time, over_a_range, quantity_of, units
from .replies import json_reply, message_of
from .work import WORK

PREVIEW_ROWS = 200
# By size, with the name that a step has and the one that numpy uses.
_STEP_UNITS = ((DAY_NS, "d", "D"), (3600 * SECOND_NS, "h", "h"), (SECOND_NS, "s", "s"), (1, "ns", "ns"))


async def preview(request: web.Request) -> web.Response:
    known = [name for name in PARAMETERS["series"] if name != "format"]
    given, work = QueryString(request.query.items(), known), request.app[WORK]
    query = await work.run(_query, message_of(request), given)
    if query.step_ns:
        pieces = await work.gather(map(plain, query.pieces(PREVIEW_ROWS)))
        rows = [row for piece in pieces for row in zip(*piece.values(), strict=True)]
    else:
        pieces = [await work.run(query.columns, query.times)]
        rows = [tuple(pieces[0].values())]
    about = {"id": query.message.id, "count": query.count, "warning": query.warning}
    table = {"names": list(pieces[0]), "units": units(pieces[0]), "rows": rows}
    return json_reply(about | table | {"path": _path(query), "python": _python(query)})


def _query(message: Message, given: QueryString) -> Query:
    if given.text("stop"):
        return over_a_range(message, given)
    return at_one_time(message, given, quantity_of(given), "start")


def _step(step_ns: int) -> tuple[int, str, str]:
    return next((step_ns // size, own, numpy) for size, own, numpy in _STEP_UNITS if not step_ns % size)


def _path(query: Query) -> str:
    route = "matrix" if query.frames else "eop"
    fields: dict[str, Any]
    if query.step_ns:
        count, unit, _ = _step(query.step_ns)
        route = "series"
        fields = {"start": query.times[0].iso, "stop": query.times[-1].iso, "step": f"{count}{unit}"}
    else:
        fields = {"time": query.times.iso}
    fields |= {"scale": query.times.scale} | query.options | {"harmonics": str(query.harmonics).lower()}
    return f"v1/{route}?{urlencode(fields, safe=':')}"


def _python(query: Query) -> dict[str, str]:
    """What goes before and after the line that loads, since only the browser knows the address."""
    if query.step_ns:
        count, _, unit = _step(query.step_ns)
        imports, epochs = (
            "import numpy as np\nimport polhode",
            f'np.datetime64("{query.times[0].iso}") + steps',
        )
        lines = [f'steps = np.arange({query.count}) * np.timedelta64({count}, "{unit}")']
    else:
        imports, epochs, lines = "import polhode", f'"{query.times.iso}"', []
    quantity = "matrix" if query.frames else "eop"
    keywords = ", ".join(f"{name}={value!r}" for name, value in query.options.items()).replace("'", '"')
    lines += [f't = polhode.Time({epochs}, scale="{query.times.scale}")']
    return {"before": imports, "after": "\n".join([*lines, f"{quantity} = earth.{quantity}(t, {keywords})"])}
