"""A hindcast's errors as mean absolute errors and ratios, with intervals that allow for overlap.

Forecasts issued a week apart share most of their error, so there are far fewer independent outcomes than
issues. The variance of a mean is taken from the slowest cosines of the series (the equal-weighted cosine
estimator), one for each span of the lead, and the interval is Student's for that many.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import stdtrit

from polhode_shared.models.excitation import RAD_PER_MAS, ROTATION_SCALE
from polhode_shared.units import Floats, mjd_to_date

from .replay import Outcomes

_LEAST_MEMORY_DAYS = 30  # seasons and biases tie even one-day errors together
_GROUPS = {
    "pole": ("mas", {"x": 1, "y": 0}),
    "UT1": ("ms", {"UT1": 2}),
    "dX, dY": ("mas", {"dX": 3, "dY": 4}),
}
_NRAD_PER_UNIT = {"pole": RAD_PER_MAS * 1e9, "UT1": abs(float(ROTATION_SCALE[2])) * 1e9}


def half_width(series: Floats, issued_mjd: Floats, lead_days: float) -> float | None:
    """Of the 95 per cent interval of the series' mean; None if it spans under twice the lead."""
    count = series.size
    terms = min(int(np.ptp(issued_mjd) // max(lead_days, _LEAST_MEMORY_DAYS)), count - 1)
    if terms < 2:
        return None
    cosines = np.cos(np.pi * np.arange(1, terms + 1)[:, None] * (np.arange(count) + 0.5) / count)
    variance = 2 * np.mean((cosines * series).mean(axis=1) ** 2)
    return float(stdtrit(terms, 0.975) * np.sqrt(variance))


def summary(outcomes: Outcomes, notes: list[str]) -> dict[str, Any]:
    issued_mjd = outcomes.issued_mjd
    return {
        "issues": issued_mjd.size,
        "first_issue": mjd_to_date(issued_mjd[0]),
        "last_issue": mjd_to_date(issued_mjd[-1]),
        "notes": notes,
        "scores": {name: group for name in _GROUPS if (group := _group(outcomes, name))},
    }


def root_mean_squares(outcomes: Outcomes) -> dict[str, dict[str, float]]:
    """In nanoradians, over all leads together: the measure for the present moment."""
    figures = {}
    for name, nrad in _NRAD_PER_UNIT.items():
        ours, theirs = _distances(outcomes, name)
        if (scored := ~np.isnan(ours + theirs)).any():
            own, other = (float(np.sqrt(np.mean(part[scored] ** 2))) * nrad for part in (ours, theirs))
            figures[name] = {"polhode": own, "bulletin_a": other}
    return figures


def _distances(outcomes: Outcomes, name: str) -> tuple[Floats, Floats]:
    """From the final values, by issue and lead: the forecast's and Bulletin A's."""
    columns = list(_GROUPS[name][1].values())
    errors = (outcomes.error, outcomes.bulletin_error)
    ours, theirs = (np.linalg.norm(error[..., columns], axis=-1) for error in errors)
    return ours, theirs


def _group(outcomes: Outcomes, name: str) -> dict[str, Any] | None:
    unit, parts = _GROUPS[name]
    ours, theirs = _distances(outcomes, name)
    rows, influence = [], np.zeros(outcomes.issued_mjd.size)
    for index, lead in enumerate(outcomes.leads):
        scored = ~np.isnan(ours[:, index] + theirs[:, index])
        own, other, mjd = ours[scored, index], theirs[scored, index], outcomes.issued_mjd[scored]
        if not (own.any() and other.any()):
            continue
        ratio, contrast = own.mean() / other.mean(), own / own.mean() - other / other.mean()
        influence[scored] += ratio * contrast / scored.mean()
        inside = np.abs(outcomes.error[scored, index]) <= outcomes.sigma[scored, index]
        rows.append(
            {
                "lead_days": lead,
                "count": own.size,
                "error": _with_interval(own.mean(), own / own.mean(), mjd, lead),
                "bulletin_a_error": _with_interval(other.mean(), other / other.mean(), mjd, lead),
                "ratio": _with_interval(ratio, contrast, mjd, lead),
                "within_one_sigma": {part: float(inside[:, column].mean()) for part, column in parts.items()},
            }
        )
    if not rows:
        return None
    ratios = np.array([row["ratio"]["value"] for row in rows])
    mean = _with_interval(ratios.mean(), influence / ratios.sum(), outcomes.issued_mjd, rows[-1]["lead_days"])
    return {"unit": unit, "leads": rows, "mean_ratio": mean}


def _with_interval(value: float, relative: Floats, issued_mjd: Floats, lead_days: float) -> dict[str, Any]:
    """The interval is symmetric in the logarithm, so that it stays positive."""
    width = half_width(relative, issued_mjd, lead_days)
    interval = None if width is None else [float(value * np.exp(side * width)) for side in (-1, 1)]
    return {"value": float(value), "interval_95": interval}


def as_text(figures: dict[str, Any]) -> str:
    lines = [f"{figures['issues']} issues, {figures['first_issue']} to {figures['last_issue']}."]
    lines += [*figures["notes"], "Mean absolute error against final values, with 95% intervals."]
    row_layout = "{:>4} {:>6}  {:<24} {:<24} {:<20} {}".format
    for name, group in figures["scores"].items():
        lines += ["", f"{name}, {group['unit']}"]
        lines.append(row_layout("lead", "issues", "polhode", "Bulletin A", "ratio", "within one sigma"))
        for row in group["leads"]:
            errors = (_figure(row[key], ".3g") for key in ("error", "bulletin_a_error"))
            inside = ", ".join(f"{part} {share:.0%}" for part, share in row["within_one_sigma"].items())
            lines.append(row_layout(row["lead_days"], row["count"], *errors, _figure(row["ratio"]), inside))
        lines.append(row_layout("mean", "", "", "", _figure(group["mean_ratio"]), "").rstrip())
    for number, (name, rms) in enumerate(figures.get("now_rms_nrad", {}).items()):
        lines += [] if number else ["", "The present moment, root mean square in nrad"]
        lines.append(f"{name}: {rms['polhode']:.2f}, Bulletin A {rms['bulletin_a']:.2f}")
    return "\n".join(lines)


def _figure(figure: dict[str, Any], form: str = ".2f") -> str:
    interval = figure["interval_95"]
    bounds = "too few" if interval is None else f"{interval[0]:{form}} to {interval[1]:{form}}"
    return f"{figure['value']:{form}} ({bounds})"
