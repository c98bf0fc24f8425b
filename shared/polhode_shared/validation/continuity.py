"""What no table can be interpolated across: a gap, or a jump that only damage makes."""

from __future__ import annotations

import numpy as np

from ..dynamics.channels import Channel
from ..errors import FormatError
from ..message.leap import LeapTable
from ..message.series import Series, Status
from ..message.track import Track, is_ut1_jump, rotation_track
from ..units import DAY_NS, RAD_PER_ARCSEC, ROTATION_RAD_S, Floats, mjd_to_date, ns_to_date

MAX_GAP_DAYS = 5  # the step of the oldest IERS tables
MAX_GAP_NS = MAX_GAP_DAYS * DAY_NS + DAY_NS // 2
_C01_GAP_NS = 19 * DAY_NS  # it has a row each twentieth of a year
_MAX_POLE_NOISE_ARCSEC, _MAX_POLE_ARCSEC_PER_DAY = 0.07, 0.01
_JOIN_SIGMAS = 5


def damage(series: Series, leaps: LeapTable) -> str | None:
    """A gap or a jump of the pole in a series that is published for every day."""
    if series.kind not in ("final", "rapid"):
        return None
    try:
        track = rotation_track(series, leaps)
        check_track(track, series)
        if track.table.tai_ns.size == 1:
            return f"{series.name}: one epoch is too few to interpolate. Give a longer file"
        for row in np.flatnonzero(np.diff(track.table.tai_ns) > MAX_GAP_NS):
            check_join(track.take(slice(row, row + 1)), track.take(slice(row + 1, row + 2)), series.is_coarse)
    except FormatError as error:
        return str(error)
    return None


def check_gaps(channel: Channel, mjd: Floats, max_days: int) -> None:
    """Raise `FormatError` if the combination would have to bridge a longer gap between those dates."""
    dates = np.unique(mjd)
    for row in np.flatnonzero(np.diff(dates) > max_days)[:1]:
        raise FormatError(
            f"no observation of {channel.label} from {mjd_to_date(dates[row])} to "
            f"{mjd_to_date(dates[row + 1])}: a gap of over {max_days} days is not bridged. "
            "Add a file that covers it, or leave out the older one"
        )


def check_track(track: Track, series: Series) -> None:
    """Raise `FormatError` if it is empty, or its pole jumps."""
    table = track.table
    if not table.tai_ns.size:
        raise FormatError(
            f"{track.name}: no epoch has both the pole and UT1, so it cannot be spliced. "
            'Take what it lacks from another source, with fill="embedded", or combine it with other files, '
            'by method="combine" or polhode-server build'
        )
    if series.is_technique:  # whose rows may be as poor as they state
        return
    step_arcsec = np.hypot(*np.diff(table.values_rad[:, :2], axis=0).T) / RAD_PER_ARCSEC
    limit_arcsec = _MAX_POLE_NOISE_ARCSEC + _MAX_POLE_ARCSEC_PER_DAY * np.diff(table.tai_ns) / DAY_NS
    for row in np.flatnonzero(step_arcsec > limit_arcsec)[:1]:
        raise FormatError(
            f"{track.name}: the pole jumps by {step_arcsec[row]:.3f} arcsec on "
            f"{ns_to_date(table.tai_ns[row + 1])}; the file is damaged. Download it again"
        )


def check_join(left: Track, right: Track, has_coarse: bool) -> None:
    """Raise `FormatError` unless `right` can follow `left`. A coarse series' rows are always far apart."""
    gap_ns = right.first_ns - left.last_ns
    if gap_ns > (_C01_GAP_NS if has_coarse else MAX_GAP_NS):
        where = f"in {left.name}" if left.name == right.name else f"between {left.name} and {right.name}"
        raise FormatError(
            f"no data from {ns_to_date(left.last_ns)} to {ns_to_date(right.first_ns)} {where}: "
            f"a gap of over {MAX_GAP_DAYS} days is not interpolated. Add a file that covers it"
        )
    step_rad = abs(right.table.values_rad[0, 2] - left.table.values_rad[-1, 2])
    is_predicted = left.table.status[-1] >= Status.PREDICTED
    stated_rad = _JOIN_SIGMAS * np.nan_to_num(left.table.sigma_rad[-1, 2]) * is_predicted
    if is_ut1_jump(np.maximum(step_rad - stated_rad, 0) / ROTATION_RAD_S, np.asarray(gap_ns / DAY_NS)):
        raise FormatError(
            f"UT1 jumps between {left.name} and {right.name} on {ns_to_date(right.first_ns)}, which the "
            "leap second table does not explain. If a leap second is new, add a current "
            "Leap_Second.dat; otherwise a file is damaged"
        )
