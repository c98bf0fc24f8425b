import math
from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from polhode import ConfigError, ners
from polhode.ners._config import _READERS, parse_config

VALUES = st.text(max_size=20) | st.text("htp:/.[]@?~0127-dD", max_size=20) | st.floats().map(str)


@given(st.lists(st.tuples(st.sampled_from(sorted(_READERS)), VALUES).map(": ".join) | VALUES, max_size=3))
def test_a_configuration_is_usable_or_its_line_is_named(lines):
    try:
        config = parse_config("\n".join(["# title", *lines]).encode(), "the file")
    except ConfigError as error:
        assert str(error).startswith("the file, line ")
        assert str(error).isprintable()
    else:
        assert min(config.conn_timeout, config.read_timeout, config.lock_timeout, config.n_tries) > 0


@given(st.floats(-math.tau, math.tau), st.integers(0, 9))
def test_angles_survive_text(angle, decimals):
    tick = math.tau / 360 / 3600 / 10**decimals
    assert abs(ners.dms_to_rad(ners.rad_to_dms(angle, decimals)) - angle) <= tick
    assert (
        abs(math.remainder(ners.hms_to_rad(ners.rad_to_hms(angle, decimals)) - angle, math.tau)) <= 15 * tick
    )


@given(st.from_regex(r"-?\d{1,4}[yd:_]\d{1,3}[dm:]\d\d([h:]\d\d[m:]\d\d)?s?\.?\d{0,3}", fullmatch=True))
def test_text_near_an_angle_or_date_raises_nothing_foreign(text):
    with suppress(ners.NersException):
        assert abs(ners.dms_to_rad(text)) <= math.tau
    with suppress(ners.NersException):
        assert abs(ners.ydhms_to_time(text).year - int(text[:4])) <= 1
