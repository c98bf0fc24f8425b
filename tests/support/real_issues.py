"""Real issues of finals2000A with the final values and the GNSS rows of their day, used from memory."""

from dataclasses import replace
from functools import cache

import polhode
from polhode_shared import codec
from polhode_shared.estimate.methods import assemble
from polhode_shared.formats import read_file
from polhode_shared.message.series import Status
from polhode_shared.splice import message_from
from polhode_shared.validation.dataset import Dataset
from support.data import SHARED
from support.forecasts import c04
from support.issues import Outcome

METHODS = ("load", "combine")


def issue_paths():
    """In order of date, to June 2025."""
    return sorted((SHARED / "data").glob("vintages*/*.gz"), key=lambda path: path.name)


def real_issue(date):
    return read_file(next(path for path in issue_paths() if date in path.name))


def as_of(given):
    """The issue and C04 up to 30 days before it; and the MJD of its last observation."""
    series = given.content
    today = int(series.mjd_utc[series.x_arcsec.status < Status.PREDICTED][-1])
    return [given, c04(today - 30)], today


def rows_between(given, first_mjd, last_mjd):
    mjd = given.content.mjd_utc
    return replace(given, content=given.content.take((mjd >= first_mjd) & (mjd <= last_mjd)))


@cache
def _ultra_rapid():
    return read_file(SHARED / "data/igs-ultra-rapid/igu00p01.erp.gz")


def gnss_rows(today, days=10):
    """The IGS's ultra-rapid rows from so many days before that day to seven after it."""
    return rows_between(_ultra_rapid(), today - days, today + 7)


def made(method, documents):
    """What `load` or the server's combination makes of documents, and says of them."""
    words = []
    if method == "load":
        message = message_from(documents, warn=words.append)
    else:
        assembly = assemble(list(map(Dataset, documents)), method)
        message = codec.seal(assembly.message)
        words = [each for own in assembly.findings.values() if (each := own.set_aside or own.warning)]
    return Outcome(polhode.Earth(message), words)
