"""The conformance set, which docs/message-format.md describes, and the Python library's answers."""

import json
import math
import warnings
from dataclasses import astuple

import numpy as np

import polhode
from polhode import Air, Site, Time

from .data import ROOT

FOLDER = ROOT / "fixtures/conformance"
# In the order of polhode.h.
STATUSES = (
    *("ok", "bad_argument", "bad_time", "out_of_range", "unknown_leaps"),
    *("bad_message", "bad_signature", "unavailable", "stale", "no_memory"),
)
EOP_STATUSES = ("final", "rapid", "predicted", "extrapolated")
PARAMETERS = ("x_arcsec", "y_arcsec", "ut1_utc_s", "ut1_tai_s", "lod_s", "dx_arcsec", "dy_arcsec")
_ERRORS = {
    polhode.SignatureError: "bad_signature",
    polhode.FormatError: "bad_message",
    polhode.OutOfRangeError: "out_of_range",
    polhode.TimeError: "bad_time",
    polhode.ArgumentError: "bad_argument",
}


def cases(pointing=True):
    found = json.loads((FOLDER / "cases.json").read_text())
    return [case for case in found if pointing or case["call"] not in ("observe", "look")]


def path_of(case):
    return case.get("path") or FOLDER / f"{case['message']}.polhode"


def exact(status, result):
    """An answer in a form that tells -0.0 from 0.0, and takes every NaN as equal."""
    numbers = (math.nan if each is None else each for each in result)
    return status, [each if isinstance(each, str) else float(each).hex() for each in numbers]


def differences(answer, pointing=True):
    """The cases for which `answer(case)` is not the recorded status and result, to the bit."""
    found = [(case, answer(case)) for case in cases(pointing)]
    return [(case, own) for case, own in found if exact(*own) != exact(case["status"], case["result"])]


def status_of(error):
    return next(status for kind, status in _ERRORS.items() if isinstance(error, kind))


def from_python(case):
    """The status and the result."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            earth = polhode.load(path_of(case), keys=case.get("keys", ()))
            result = [earth.id] if case["call"] == "load" else list(_call(earth, **case))
        except polhode.PolhodeError as error:
            return status_of(error), []
    is_past_table = any(each.category is polhode.LeapSecondWarning for each in caught)
    return "unknown_leaps" if is_past_table else "ok", result


def _call(earth, call, time, names=(), numbers=(), harmonics=None, **_):
    t, flag = Time(time), {} if harmonics is None else {"harmonics": harmonics}
    match call:
        case "time":
            tai = t.to("tai", earth)
            return str(tai.datetime64.astype(np.int64)), tai.to(names[0], earth).iso
        case "matrix":
            return earth.matrix(t, *names, derivative=numbers[0], **flag).ravel().tolist()
        case "transform":
            return np.ravel(earth.transform(t, numbers[:3], numbers[3:], *names, **flag)).tolist()
        case "eop":
            eop = earth.eop(t, **flag)
            values, sigmas = ([getattr(own, name) for name in PARAMETERS] for own in (eop, eop.sigma))
            return *values, eop.tai_utc_s, *sigmas, EOP_STATUSES.index(eop.status)
        case "sidereal_time" if names[0] == "rotation angle":
            return [earth.rotation_angle(t, **flag)]
        case "sidereal_time":
            return [earth.sidereal_time(t, names[0], **flag)]
    site, air, given = Site(*numbers[:3]), Air(*numbers[3:7]) if numbers[3] else None, numbers[7:]
    if call == "observe":
        return astuple(earth.observe(t, site, *given, air, **flag))[:8]
    return astuple(earth.look(t, site, given[:3], given[3:], names[0], air, **flag))
