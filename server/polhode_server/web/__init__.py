"""The query API and the pages: the only part of the server that evaluates a message."""

from __future__ import annotations

import warnings

from aiohttp import web

from polhode_shared.errors import LeapSecondWarning

from . import api, assets, calculator, forecasts, now, openapi, plots
from .cors import add_open_routes
from .replies import guarded
from .work import WORK, Work


def add_routes(app: web.Application) -> None:
    # It concerns whoever asked, and is in the answer: it does not belong in the operator's log.
    warnings.filterwarnings("ignore", category=LeapSecondWarning, module=__name__)
    app[WORK] = work = Work()
    app.on_cleanup.append(work.close)
    public = {"eop": api.eop, "matrix": api.matrix, "series": api.series, "openapi.json": openapi.describe}
    # Only the pages use these. They are no part of the API, and may change in any release.
    private = {
        "now": now.seconds,
        "plots": plots.panels,
        "calculator": calculator.preview,
        "forecasts": forecasts.Scores().reply,
    }
    add_open_routes(app, {f"/v1/{name}": guarded(handler, public=True) for name, handler in public.items()})
    app.add_routes(web.get(f"/private/{name}", guarded(handler)) for name, handler in private.items())
    app.add_routes(assets.routes())
