import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

from polhode_shared.errors import FormatError
from polhode_shared.splice import embedded
from support import made_files
from support.eop_files import LEAP_SECOND_DAT, SATKIT, lines_of, published, read_text

TABLES = made_files.LEAP_TABLES | {
    "iers": lambda: "".join(lines_of(LEAP_SECOND_DAT)),
    "nist": lambda: "".join(lines_of(SATKIT / "leap-seconds.list")),
    "usno": lambda: published("leap/tai-utc.dat"),
    "paris": lambda: published("leap/UTC-TAI.history"),
    "nasa": lambda: published("ners/ners.leapsec"),
}
FIRST_MJD = {"tai-utc": 39_887, "utc-tai-history": 39_887, "usno": 37_300, "paris": 37_300}
SHORT = """# File expires on 28 June 2031
    57204.0    1  7 2015       36
    57754.0    1  1 2017       37
"""


@pytest.mark.parametrize("name", TABLES)
def test_every_day_is_as_in_erfa(name):
    table = read_text(TABLES[name]())
    assert table.start_mjd[0] == FIRST_MJD.get(name, 41_317)
    mjd = np.arange(table.start_mjd[0], 60_000) + 0.5
    assert_allclose(table.tai_minus_utc_s(mjd), erfa.dat(*erfa.jd2cal(2_400_000.5, mjd)), rtol=0, atol=1e-9)


def test_expiry():
    assert read_text(SHORT).expires_mjd == read_text(SHORT.replace(" ", "\t")).expires_mjd == 63_045
    assert read_text("#@\t4149360000\n3692217600\t37\t# 1 Jan 2017\n").expires_mjd == 63_045
    assert read_text(SHORT.partition("\n")[2]).known_until_mjd is None
    assert read_text(SHORT.splitlines()[1]).known_until_mjd == 57_204
    assert embedded.leaps().expires_mjd >= read_text(TABLES["iers"]()).expires_mjd


@pytest.mark.parametrize("offset_s", [36, 38])
def test_a_new_leap_second_of_either_sign(offset_s):
    table = read_text(f"{SHORT}    62502.0    1  1 2030       {offset_s}\n")
    assert table.tai_minus_utc_s([62_501, 62_502]).tolist() == [37, offset_s]


def test_a_file_cut_at_a_line_end_is_refused():
    with pytest.raises(FormatError, match="2017-01-01 is not as the IERS gave it"):
        read_text("".join(SHORT.splitlines(keepends=True)[:2]))


def test_a_row_cut_before_its_drift_is_refused():
    text = TABLES["utc-tai-history"]()
    with pytest.raises(FormatError, match="not as the IERS gave it"):
        read_text(text[: text.index("+ (MJD")])


def test_a_garbled_drift_is_refused():
    with pytest.raises(FormatError, match="not as the IERS gave it"):
        read_text(TABLES["tai-utc"]().replace("0.002592", "0.00252", 1))


def test_the_hash_is_checked():
    text = TABLES["nist"]()
    with pytest.raises(FormatError, match="the hash does not match"):
        read_text(text.replace("\n#h", "\n4102444800\t38\n#h"))
