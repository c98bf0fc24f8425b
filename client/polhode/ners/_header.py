"""What `ners_eop -i` prints. Scripts look for the labels, so they are NASA's to the letter."""

from __future__ import annotations

import time
from fractions import Fraction

import numpy as np

from polhode_shared.files.safe_text import printable
from polhode_shared.formats.parsing import ners_bytes as layout
from polhode_shared.units import SECOND_NS

from ._client import Client
from ._dates import calendar

NERS__VERSION = "2.140"
_VALUE_COLUMN = 38
_PRODUCT_LABELS = {
    "IAA intensive": "IAA Intensives",
    "IVS intensive": "IVS Intensives",
    "IVS 24-hour": "IVS 24-hours",
    "IGS ultra-rapid": "UltraRapid IGS",
    "IGS rapid": "Rapid IGS",
    "final GNSS": "Final CODE",
    "C04": "C04",
    "long-term prediction": "Long-term pred.",
}
_AAM_LABELS = {name: name for name in ("AAM forecast", "AAM assimilation")}


def header_lines(client: Client) -> list[str]:
    header, now_unix_s = client.header(), time.time()
    text = dict.fromkeys(layout.URLS, "") | header.text
    made_unix_s = client.held.message.provenance.made_unix_s
    fields = {
        "NERS message format:": layout.label(header.version).decode(),
        "NERS server version:": text["server version"],
        "NERS client version:": f"NERS 20210824  Version {NERS__VERSION} (polhode)",
        "NERS local forecast file name:": client.held.origin,
        "NERS local forecast file age:": f"{max(now_unix_s - client.held.fetched_unix_s, 0):.0f} s",
        "NERS forecast age:": f"{max(now_unix_s - made_unix_s, 0) / 3600:.1f} h",
        "Used NERS URL:": text["server URL"],
        "Nutation   apriori modei:": text["nutation model"],
        "Precession apriori modei:": text["precession model"],
        "UT1 variations zonal tide model:": header.zonal_model,
        "HEO apriori model:": text["H(t) model"],
        "HEO model id:": text["H(t) id"],
        "EOP forecast model version:": text["forecast version"],
        "EOP long-term predict. model version:": text["long-term model"],
        "Forecast generation time:": _date(header.epochs_s["generated"]),
        "URL of used AAM": text["AAM URL"],
        **{f"URL of used {label}:": text[f"{product} URL"] for product, label in _PRODUCT_LABELS.items()},
        **{
            f"Last used epoch of {label}:": _date(header.epochs_s[f"last {product}"])
            for product, label in (_AAM_LABELS | _PRODUCT_LABELS).items()
        },
    }
    return [f"{label:{_VALUE_COLUMN}}{printable(value)}".rstrip() for label, value in fields.items()]


def _date(time_s: float) -> str:
    """Cut, and not rounded, from the exact number stored. Zero stands for a product that was not used."""
    count_ns = layout.EPOCH_NS + int(Fraction(time_s) * SECOND_NS)
    return f"{calendar(np.array([count_ns]))[0]} TAI" if time_s else ""
