"""The panels as an image, by matplotlib."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from polhode_shared.files.safe_text import printable
from polhode_shared.message.series import Status
from polhode_shared.units import Bools, Codes

from .plot_data import Panel

# Colours that differ to the colour-blind too, and dashes for what was not observed.
_STYLES: dict[Status, dict[str, Any]] = {
    Status.FINAL: {"color": "#0b62b0"},
    Status.RAPID: {"color": "#d06f00", "linewidth": 2.0},
    Status.PREDICTED: {"color": "#b0368c", "linestyle": "--"},
    Status.EXTRAPOLATED: {"color": "#6b7280", "linestyle": ":"},
}
_MODEL_COLOUR, _BAND_COLOUR = "#0f7f6c", "#d4d9df"
_SETTINGS: Any = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "date.converter": "concise",
    "font.size": 9,
    "grid.color": "#e3e6ea",
    "lines.linewidth": 1.0,
    "text.parse_math": False,  # the caption holds a name from a file
    "text.usetex": False,
    "timezone": "UTC",
}


def figure(panels: Mapping[str, Panel], names: Sequence[str], caption: str) -> Figure:
    """`names` are those of panels, or "polhode"."""
    mosaic: Any = _mosaic(names)
    rows, columns = len(mosaic), len(mosaic[0])
    with matplotlib.rc_context(_SETTINGS):
        drawing = Figure(figsize=(5 + 3 * columns, 2.4 * rows + 0.9), layout="constrained")
        for name, axes in drawing.subplot_mosaic(mosaic).items():
            if name == "polhode":
                _polhode(axes, panels["x"], panels["y"])
            else:
                _against_time(axes, panels[str(name)])
        shown = (panels["x" if name == "polhode" else name].status for name in names)
        codes = sorted({code for status in shown if status is not None for code in status.tolist()})
        keys = [Line2D([], [], label=Status(code).name.lower(), **_STYLES[code]) for code in codes]
        if keys:
            drawing.legend(handles=keys, loc="outside upper right", ncols=len(keys), frameon=False)
        drawing.supxlabel(textwrap.fill(printable(caption), 70 + 50 * columns), fontsize=8, color="#555555")
    return drawing


def encoded(drawing: Figure, format: str) -> bytes:
    image = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS):
        drawing.savefig(image, format=format, dpi=110)
    return image.getvalue()


def _mosaic(names: Sequence[str]) -> list[list[str]]:
    """The polhode takes two rows at the top left. The last panel spreads over any gap."""
    others = [name for name in names if name != "polhode"]
    rows = []
    if "polhode" in names:
        rows = [["polhode", *others[:1]], ["polhode", *others[:2][-1:]]]
        others = others[2:]
    elif len(others) <= 3:
        return [[name] for name in others]
    return rows + [[others[at], others[at : at + 2][-1]] for at in range(0, len(others), 2)]


def _parts(status: Codes) -> Iterator[tuple[dict[str, Any], Bools]]:
    """The points of each status, with the more certain neighbours that join them to the rest."""
    for code in np.unique(status):
        own = status == code
        beside = np.append(own[1:], False) | np.append(False, own[:-1])
        yield _STYLES[Status(code)], own | (beside & (status < code))


def _polhode(axes: Axes, x: Panel, y: Panel) -> None:
    assert x.value is not None and y.value is not None and x.status is not None
    assert x.high is not None and y.high is not None
    widths = 2 * np.nan_to_num(x.high - x.value), 2 * np.nan_to_num(y.high - y.value)
    centres: Any = {"offsets": np.column_stack([x.value, y.value]), "offset_transform": axes.transData}
    errors = EllipseCollection(*widths, 0, units="xy", facecolors=_BAND_COLOUR, linewidths=0, **centres)
    axes.add_collection(errors, autolim=False)
    axes.update_datalim(np.column_stack([x.limits(), y.limits()]))
    for style, part in _parts(x.status):
        axes.plot(x.value, np.where(part, y.value, np.nan), **style)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(title="The polhode", xlabel=f"{x.label} ({x.unit})", ylabel=f"{y.label} ({y.unit})")


def _against_time(axes: Axes, panel: Panel) -> None:
    dates = panel.utc_ns.astype("datetime64[ns]")
    if panel.low is not None and panel.high is not None:
        colour, alpha = (_MODEL_COLOUR, 0.6) if panel.value is None else (_BAND_COLOUR, 1.0)
        axes.fill_between(dates, panel.low, panel.high, color=colour, alpha=alpha, linewidth=0)
    if panel.value is not None and panel.status is None:
        axes.plot(dates, panel.value, color=_MODEL_COLOUR)
    elif panel.value is not None and panel.status is not None:
        for style, part in _parts(panel.status):
            axes.plot(dates, np.where(part, panel.value, np.nan), **style)
        if np.isnan(panel.value).all():
            axes.text(0.5, 0.5, "not in these data", ha="center", transform=axes.transAxes)
    axes.set(title=panel.title, xlabel="date (UTC)", ylabel=f"{panel.label} ({panel.unit})")
    axes.set(xlim=(dates[0], dates[-1]), ylim=panel.limits())
