"""Private to the Calculator: the first rows of a query, and the request and Python that repeat it.

Both are written from the checked values, so nothing that was typed reaches a shell or an interpreter.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from aiohttp import web

from polhode._output.records import plain
from polhode_shared.message import Message
from polhode_shared.units import DAY_NS, SECOND_NS

from .parameters import BadParameter, QueryString
from .query import PARAMETERS, Query, at_one_time, over_a_range, quantity_of, units
from .replies import json_reply, message_of
from .work import WORK

PREVIEW_ROWS = 200
# By size, with the name that a step has and the one that numpy uses.
_STEP_UNITS = ((DAY_NS, "d", "D"), (3600 * SECOND_NS, "h", "h"), (SECOND_NS, "s", "s"), (1, "ns", "ns"))


async def preview(request: web.Request) -> web.Response:
    known = [name for name in PARAMETERS["series"] if name != "format"]
    given, work = QueryString(request.query.items(), known, start="now"), request.app[WORK]
    query = await work.run(_query, message_of(request), given)
    if query.step_ns:
        pieces = await work.gather(map(plain, query.pieces(PREVIEW_ROWS)))
        rows = [row for piece in pieces for row in zip(*piece.values(), strict=True)]
    else:
        pieces = [await work.run(query.columns, query.times)]
        rows = [tuple(pieces[0].values())]
    about = {"id": query.message.id, "count": query.count, "warning": query.warning}
    table = {"names": list(pieces[0]), "units": units(pieces[0]), "rows": rows}
    # As the server understood them, for a form that knows no other spelling, such as ECEF for ITRS.
    choices = query.options | {"scale": query.times.scale}
    return json_reply(about | table | {"choices": choices, "path": _path(query), "python": _python(query)})


def _query(message: Message, given: QueryString) -> Query:
    if given.text("stop"):
        query = over_a_range(message, given)
    elif given.text("step"):
        raise BadParameter("stop", "a step needs a time to stop at. Give one, or clear the step")
    else:
        query = at_one_time(message, given, quantity_of(given), "start")
    return replace(query, format="csv")  # the page shows the columns of its CSV download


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


def _python(query: Query) -> str:
    """The page puts the server's address, which only the browser knows, in the place of ADDRESS."""
    lines = [
        "import numpy as np",
        "import polhode",
        "",
        "# The id names the message that gave this result. Leave it out to get the newest.",
        f'earth = polhode.load(ADDRESS, id="{query.message.id}")',
    ]
    if query.step_ns:
        count, _, unit = _step(query.step_ns)
        lines.append(f'steps = np.arange({query.count}) * np.timedelta64({count}, "{unit}")')
        epochs = f'np.datetime64("{query.times[0].iso}") + steps'
    else:
        epochs = f'"{query.times.iso}"'
    quantity = "matrix" if query.frames else "eop"
    keywords = ", ".join(f"{name}={value!r}" for name, value in query.options.items()).replace("'", '"')
    lines += [
        f't = polhode.Time({epochs}, scale="{query.times.scale}")',
        f"{quantity} = earth.{quantity}(t, {keywords})",
        'with np.printoptions(precision=15, floatmode="fixed", suppress=True):',
        f"    print({quantity})",
    ]
    return "\n".join(lines)
