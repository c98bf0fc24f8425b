"""Reading the message of NASA's Network Earth Rotation Service."""

from __future__ import annotations

from hashlib import sha256

import numpy as np

from .. import codec
from ..errors import FormatError, OutOfRangeError
from ..files.safe_text import redact
from ..message import FIRST_TAI_NS, LAST_TAI_NS, MAX_EPOCHS, Input, Message, Provenance, Table
from ..message.harmonics import HarmonicTable
from ..message.leap import BUILT_IN_LEAPS, LeapTable
from ..message.series import Status
from ..units import DAY_S, MJD_1970, SECOND_NS, TT_MINUS_TAI_NS, Codes, Floats, ns_to_mjd, tt_s_since_j2000
from .parsing import ners_bytes as layout
from .parsing.ners_bytes import BSpline, Header, NersFile, to_ns, to_seconds
from .parsing.ners_note import note_in
from .parsing.ners_precession import COUNTER_TERMS_MARK, OWN_MODEL, POLYNOMIAL_TERM_COUNTS, WAVE_TERM_COUNTS

_TIDE_STEP_S = 3 * 3600  # a cubic spline follows the zonal tides to 0.0001 nrad at this step
_LEAST_STEP_S = 4.0  # halved at the ends of a part, it stays above the second that a table needs
_LEAP_NOTICE_DAYS = 150  # Bulletin C comes out some 175 days before the date that it rules on


def read_ners(data: bytes, name: str) -> Message:
    """The sealed message that gives the same E(t) and H(t) as a NERS client does."""
    try:
        return codec.seal(_message(layout.unpack(data), sha256(data).hexdigest()))
    except (FormatError, OutOfRangeError) as error:
        raise FormatError(f"{name}: this NERS message cannot be used: {error}") from error


def _message(file: NersFile, digest: str) -> Message:
    text = file.header.text
    models = (text["nutation model"], text["precession model"])
    if models != (layout.NUTATION_MODEL, layout.PRECESSION_MODEL):
        raise FormatError(
            f"it refers to {models[0]!r} and {models[1]!r}, "
            f"and only {layout.NUTATION_MODEL} with {layout.PRECESSION_MODEL} is known"
        )
    rotation, leaps = _rotation(file), _leaps(file)
    made_tai_ns = to_ns([file.header.epochs_s["generated"]])
    utc_ns, _ = leaps.tai_to_utc_ns(np.append(made_tai_ns, rotation.tai_ns[[0, -1]]))
    first_mjd, last_mjd = ns_to_mjd(utc_ns[1:]).tolist()
    # Named by its content, so that one message has one id whichever mirror or file it came from.
    source = Input("NERS message", redact(text["server URL"]), digest, None, first_mjd, last_mjd)
    return Message(rotation, None, _harmonics(file), leaps, Provenance((source,), int(utc_ns[0]) / SECOND_NS))


def _rotation(file: NersFile) -> Table:
    """Each part as one piece of the table."""
    final, pole, e3, long_term = file.final, file.forecast_pole, file.forecast_e3, file.long_term
    _check_knots("final part", final, 5)
    _check_knots("forecast of the pole", pole, 2)
    _check_knots("forecast of E3", e3, 2)
    tides = file.header.zonal_tides
    pieces = [_piece([final], final.knots_s[0], final.knots_s[-4], None)]
    end_s = final.knots_s[-4]
    for what, splines in (("forecast", [pole, e3]), ("long-term part", [long_term])):
        if splines[0].knots_s.size:  # a message may lack the long-term part
            _check_knots(what, splines[0], 2)
            start_s, stop_s = end_s, min(spline.knots_s[-1] for spline in splines)
            if stop_s < start_s + 2 * _LEAST_STEP_S:
                continue
            if max(spline.knots_s[0] for spline in splines) > start_s:
                raise FormatError(f"its {what} starts after the part before it ends")
            pieces.append(_piece(splines, start_s, stop_s, tides))
            end_s = stop_s
    time_s, values_rad = (np.concatenate(columns) for columns in zip(*pieces, strict=True))
    tai_ns = to_ns(time_s)
    # NERS gives the epoch where two parts meet to the earlier, and a table gives it to the later.
    breaks = np.flatnonzero(np.diff(tai_ns) == 0)
    tai_ns[np.append(breaks, breaks + 1)] += 1
    status = _status(file.header, time_s, final_rows=pieces[0][0].size)
    return Table(tai_ns, values_rad, np.full_like(values_rad, np.nan), status)


def _check_knots(what: str, spline: BSpline, least: int) -> None:
    knots_s = spline.knots_s
    first_s, last_s = to_seconds([FIRST_TAI_NS, LAST_TAI_NS])
    if not least <= knots_s.size <= MAX_EPOCHS or (np.diff(knots_s) < 1).any():
        raise FormatError(f"its {what} needs from {least} to {MAX_EPOCHS} knots, in increasing order")
    if knots_s[0] < first_s or knots_s[-1] > last_s:
        raise FormatError(f"its {what} has knots outside 1961 to 2200")


def _piece(
    splines: list[BSpline], start_s: float, stop_s: float, tides: HarmonicTable | None
) -> tuple[Floats, Floats]:
    """Epochs and E1, E2, E3 through which a not-a-knot spline is the B-splines' own curve."""
    knots_s = np.unique(np.concatenate([spline.knots_s for spline in splines]))
    knots_s = knots_s[(knots_s > start_s) & (knots_s <= stop_s - _LEAST_STEP_S)]
    knots_s = knots_s[np.diff(knots_s, prepend=start_s) >= _LEAST_STEP_S]
    knots_s = np.concatenate([[start_s], knots_s, [stop_s]])
    steps = np.ones(knots_s.size - 1) if tides is None else np.ceil(np.diff(knots_s) / _TIDE_STEP_S)
    # Not-a-knot gives up the second and the last but one epoch as knots, so those must be extra ones.
    steps[[0, -1]] = np.maximum(steps[[0, -1]], 2 if steps.size > 1 else 3)
    if steps.sum() > MAX_EPOCHS / 4 and tides is not None:
        raise FormatError("its prediction runs for more than 40 years")
    rows = np.append(0, np.cumsum(steps))
    time_s = to_seconds(to_ns(np.interp(np.arange(rows[-1] + 1), rows, knots_s)))
    values_rad = np.hstack([spline(time_s) for spline in splines])
    if tides is not None:
        values_rad += tides.evaluate(tt_s_since_j2000(to_ns(time_s)))
    return time_s, values_rad


def _status(header: Header, time_s: Floats, final_rows: int) -> Codes:
    last_observed_s = max(header.epochs_s[f"last {product}"] for product in layout.OBSERVED_PRODUCTS)
    final_s, observed_s = note_in(header) or (header.epochs_s["last C04"], last_observed_s)
    status = np.where(time_s <= observed_s, Status.RAPID, Status.PREDICTED).astype(np.uint8)
    status[:final_rows][time_s[:final_rows] <= final_s] = Status.FINAL
    return status


def _harmonics(file: NersFile) -> HarmonicTable:
    text = file.header.text
    name = " ".join(filter(None, (text["H(t) model"], text["H(t) id"]))) or "NERS"
    count, rate_count = file.terms.arguments.shape[1], file.rate_terms.arguments.shape[1]
    if text["H(t) id"] == COUNTER_TERMS_MARK:
        # Those terms are for a NERS client's precession, and would only spoil the IAU one.
        added = np.add(POLYNOMIAL_TERM_COUNTS, WAVE_TERM_COUNTS if note_in(file.header) else 0)
        count, rate_count = np.maximum([count, rate_count] - added, 0).tolist()
        name = f"{OWN_MODEL}: {text['H(t) model']} with dX, dY"
    arguments = np.hstack([file.terms.arguments[:, :count], file.rate_terms.arguments[:, :rate_count]])
    amplitude_rad, rate_rad_s = np.zeros((2, count + rate_count, 4))
    amplitude_rad[:count] = file.terms.amplitudes.T[:count]
    rate_rad_s[count:] = file.rate_terms.amplitudes.T[:rate_count]
    lead_s = TT_MINUS_TAI_NS / SECOND_NS  # NERS counts the argument from noon TAI, a table from noon TT
    phase_rad, frequency_rad_s, acceleration_rad_s2 = layout.shifted(arguments, -lead_s)
    reference_tt_s = file.header.epochs_s["H(t) reference"] + lead_s
    return HarmonicTable(
        name, phase_rad, frequency_rad_s, acceleration_rad_s2, amplitude_rad, rate_rad_s, reference_tt_s, True
    )


def _leaps(file: NersFile) -> LeapTable:
    made_s = file.header.epochs_s["generated"]
    start_days, offset_s = file.leap_utc_s / DAY_S, -file.utc_minus_tai_s
    if start_days.size and file.leap_utc_s[-1] > made_s:  # the closing entry, which is no leap second
        start_days, offset_s = start_days[:-1], offset_s[:-1]
    if (start_days % 1).any() or (offset_s % 1).any():
        raise FormatError("its leap seconds are not whole seconds at midnight")
    start_mjd = start_days.astype(np.int64) + layout.EPOCH_MJD
    own = LeapTable(start_mjd, offset_s, np.zeros_like(offset_s), _leaps_known_until_mjd(made_s))
    return own.merged(BUILT_IN_LEAPS)


def _leaps_known_until_mjd(made_s: float) -> int:
    """The 28th of the first June or December that was still undecided when a message was made."""
    day = np.datetime64(int(made_s // DAY_S) + layout.EPOCH_MJD - MJD_1970 + _LEAP_NOTICE_DAYS, "D")
    month = int(day.astype("datetime64[M]").astype(np.int64)) // 6 * 6 + 5
    return int(np.datetime64(month, "M").astype("datetime64[D]").astype(np.int64)) + 27 + MJD_1970
