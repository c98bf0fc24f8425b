"""Writing a message for installed clients of NASA's Network Earth Rotation Service."""

from __future__ import annotations

import numpy as np

from ...formats.parsing import ners_bytes as layout
from ...formats.parsing.ners_bytes import BSpline, Header, NersFile, Terms, to_ns, to_seconds
from ...formats.parsing.ners_precession import COUNTER_TERMS, COUNTER_TERMS_MARK, needs_ners_precession
from ...message import Message
from ...message.harmonics import HarmonicTable
from ...message.series import Status
from ...models.zonal import DICKMAN_1993
from ...units import DAY_S, MJD_1970, SECOND_NS, TT_MINUS_TAI_NS, Floats
from . import tables
from .offsets import fit_offsets
from .tables import Parts, last_epoch_ns

_MOST_TERMS = 870  # NASA's model of 2023 has 873
_LEAST_OFFSET_TERMS = 120


def write_ners(message: Message) -> bytes:
    """The message in the format of 2016, which old and new clients both read."""
    parts = tables.divide(message.rotation)
    final, forecast, long_term = tables.splines(message.rotation, parts, DICKMAN_1993)
    models = [message.harmonics]
    if message.offsets is not None and not message.harmonics.includes_nutation:
        start_ns, observed_ns = int(to_ns(final.knots_s[0])), last_epoch_ns(message.rotation, Status.RAPID)
        room = _MOST_TERMS - message.harmonics.phase_rad.size - COUNTER_TERMS.phase_rad.size
        count = max(room, _LEAST_OFFSET_TERMS)
        models.append(fit_offsets(message.offsets, start_ns, parts.long_term_ns, observed_ns, count))
    if not needs_ners_precession(message.harmonics):
        models.append(COUNTER_TERMS)
    return layout.pack(
        NersFile(
            ners_header(message, parts),
            BSpline(forecast.knots_s, forecast.coefficients[:2]),
            BSpline(forecast.knots_s, forecast.coefficients[2:]),
            final,
            long_term,
            *tables.leap_entries(message.leaps, parts.long_term_ns),
            *_terms(models),
        )
    )


def ners_header(message: Message, parts: Parts) -> Header:
    """The header that `write_ners` gives a message."""
    provenance = message.provenance
    text = {
        "server version": "polhode",
        "nutation model": layout.NUTATION_MODEL,
        "precession model": layout.PRECESSION_MODEL,
        "H(t) model": message.harmonics.name,
        "H(t) id": "" if needs_ners_precession(message.harmonics) else COUNTER_TERMS_MARK,
        "forecast version": message.id,
        "long-term model": "polhode",
        **{field: source.name for field, source in zip(layout.INPUT_URLS, provenance.inputs, strict=False)},
    }
    tai_minus_utc_s = float(message.leaps.tai_minus_utc_s(provenance.made_unix_s / DAY_S + MJD_1970))
    made_s = provenance.made_unix_s - layout.EPOCH_NS / SECOND_NS + tai_minus_utc_s
    # A message does not record which technique came last, so all get the epoch of the last observation.
    epochs_s = dict.fromkeys(layout.EPOCHS, float(to_seconds(last_epoch_ns(message.rotation, Status.RAPID))))
    epochs_s |= {
        "generated": made_s,
        "H(t) updated": made_s,
        "H(t) reference": 0.0,
        "last C04": float(to_seconds(last_epoch_ns(message.rotation, Status.FINAL))),
        "last AAM forecast": float(to_seconds(parts.forecast_ns)),
        "last long-term prediction": float(to_seconds(parts.long_term_ns)),
    }
    return Header(layout.FORMAT_2016, text, epochs_s)


def _terms(models: list[HarmonicTable]) -> tuple[Terms, Terms]:
    """Plain and rate terms, in the order of the models, counted from noon TAI and a reference epoch of 0."""
    lead_s = TT_MINUS_TAI_NS / SECOND_NS
    plain, rates = [], []
    for table in models:
        arguments = np.stack([table.phase_rad, table.frequency_rad_s, table.acceleration_rad_s2])
        arguments = layout.shifted(arguments, lead_s)
        amplitude_rad = table.amplitude_rad - table.amplitude_rate_rad_s * (table.reference_tt_s - lead_s)
        plain.append(np.vstack([arguments, amplitude_rad.T])[:, amplitude_rad.any(axis=1)])
        rates.append(
            np.vstack([arguments, table.amplitude_rate_rad_s.T])[:, table.amplitude_rate_rad_s.any(axis=1)]
        )
    return _joined(plain), _joined(rates)


def _joined(blocks: list[Floats]) -> Terms:
    rows = np.hstack(blocks)
    if not rows.size:  # no message from NASA is known to have an empty array
        rows = np.zeros((7, 1))
    return Terms(rows[:3], rows[3:])
