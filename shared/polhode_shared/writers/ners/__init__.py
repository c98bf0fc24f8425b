"""Writing a message for installed clients of NASA's Network Earth Rotation Service."""

from __future__ import annotations

import numpy as np

from ...formats.parsing import ners_bytes as layout
from ...formats.parsing.ners_bytes import BSpline, NersFile, Terms, to_ns
from ...formats.parsing.ners_precession import COUNTER_TERMS, needs_ners_precession
from ...message import Message
from ...message.harmonics import HarmonicTable
from ...message.series import Status
from ...models.zonal import DICKMAN_1993
from ...units import SECOND_NS, TT_MINUS_TAI_NS, Floats
from . import tables
from .header import ners_header
from .offsets import fit_offsets
from .tables import last_epoch_ns

_MOST_TERMS = 870  # NASA's model of 2023 has 873
_LEAST_OFFSET_TERMS = 120


def write_ners(message: Message) -> bytes:
    """The message in the format of 2016, which old and new clients both read."""
    parts = tables.divide(message)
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
            ners_header(message),
            BSpline(forecast.knots_s, forecast.coefficients[:2]),
            BSpline(forecast.knots_s, forecast.coefficients[2:]),
            final,
            long_term,
            *tables.leap_entries(message.leaps, parts.long_term_ns),
            *_terms(models),
        )
    )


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
