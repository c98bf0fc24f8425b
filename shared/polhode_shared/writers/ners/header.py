"""The header of a NERS message, which has a place for each of the products that NASA uses."""

from __future__ import annotations

import re

from ...formats.parsing import ners_bytes as layout
from ...formats.parsing.ners_bytes import Header, to_seconds
from ...formats.parsing.ners_note import Note
from ...formats.parsing.ners_precession import COUNTER_TERMS_MARK, needs_ners_precession
from ...message import Input, Message
from ...message.series import Status
from ...units import DAY_S, MJD_1970, SECOND_NS
from .tables import last_epoch_ns

# A message knows its inputs only by the names of their files. These are the publishers' own.
# An input that has no place, or another name, is not shown.
_FILE_NAMES = {
    "C04": r".*c04.*",
    "IGS ultra-rapid": r"igs0opsult_.*|igu\d.*",
    "IGS rapid": r"igs0opsrap_.*|igr\d.*",
    "IVS intensive": r".*\.eopi(\..*)?",
    "IAA intensive": r"veopi-ru.*",
    "IVS 24-hour": r".*\.(eops|eoxy)(\..*)?",
    "final GNSS": r"\w{4}opsfin_.*|igs\d{5}\..*",
    "AAM forecast": r"esmgfz_(aam|eam).*f\.asc.*",
    "AAM assimilation": r"esmgfz_aam.*\d\.asc.*",
    "long-term prediction": r"finals.*|bulletina.*|ser7\.dat",
}


def ners_header(message: Message) -> Header:
    """A product that was not used has no address, and the epoch 0, as in NASA's messages."""
    table, made_unix_s = message.rotation, message.provenance.made_unix_s
    final_s, observed_s, predicted_s = (
        float(to_seconds(last_epoch_ns(table, status)))
        for status in (Status.FINAL, Status.RAPID, Status.PREDICTED)
    )
    text = {
        "server version": "polhode",
        "nutation model": layout.NUTATION_MODEL,
        "precession model": layout.PRECESSION_MODEL,
        "H(t) model": message.harmonics.name,
        "H(t) id": "" if needs_ners_precession(message.harmonics) else COUNTER_TERMS_MARK,
        "forecast version": message.id,
        "long-term model": "polhode",
        "reserved": str(Note(final_s, observed_s)),
    }
    tai_minus_utc_s = float(message.leaps.tai_minus_utc_s(made_unix_s / DAY_S + MJD_1970))
    epochs_s = dict.fromkeys(layout.EPOCHS, 0.0)
    epochs_s["generated"] = made_unix_s - layout.EPOCH_NS / SECOND_NS + tai_minus_utc_s
    for product, last_mjd, source in _products(message):
        last_s = float(to_seconds(message.leaps.utc_mjd_to_tai_ns(last_mjd)))
        # Observations may be followed by predictions in their file.
        usable_s = observed_s if product in layout.OBSERVED_PRODUCTS else predicted_s
        epochs_s[f"last {product}"] = min(last_s, usable_s)
        field = "AAM URL" if product.startswith("AAM") else f"{product} URL"
        text[field] = source.origin if "://" in source.origin else source.name
    return Header(layout.FORMAT_2016, text, epochs_s)


def _products(message: Message) -> list[tuple[str, float, Input]]:
    """Each input that is one of NASA's products, with its last date. The latest come last."""
    first_mjd = message.leaps.start_mjd[0]
    found = [
        (product, source.last_mjd, source)
        for source in message.provenance.inputs
        for product, pattern in _FILE_NAMES.items()
        if source.last_mjd is not None
        and source.last_mjd >= first_mjd
        and re.fullmatch(pattern, source.name.lower())
    ]
    return sorted(found, key=lambda entry: entry[1])
