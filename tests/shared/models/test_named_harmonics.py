"""The ocean tides of Desai and Sibois against their published table, summed with ERFA's arguments."""

import erfa
import numpy as np
import pytest

from polhode_shared.models.iers_harmonics import table_from
from polhode_shared.models.iers_tables import LIBRATION
from polhode_shared.models.named_harmonics import HARMONIC_MODELS

TT_DAYS = np.linspace(7305, 9131, 5003)  # 2020 to 2024, from J2000.0
TT_MINUS_UT1_S = 69.3


def model_rad(name):
    return HARMONIC_MODELS[name]().evaluate(TT_DAYS * 86400)


def test_the_sum_is_that_of_the_published_table(shared_data):
    table = np.loadtxt(shared_data / "more/desai-sibois-2016.dat", delimiter=",", comments="%")
    gmst = erfa.gmst06(erfa.DJ00, TT_DAYS - TT_MINUS_UT1_S / 86400, erfa.DJ00, TT_DAYS)
    delaunay = [f(TT_DAYS / 36525) for f in (erfa.fal03, erfa.falp03, erfa.faf03, erfa.fad03, erfa.faom03)]
    angle = np.column_stack([gmst + np.pi, *delaunay]) @ table[:, :6].T
    x, y, ut1 = 1e-6 * (np.sin(angle) @ table[:, 6:12:2] + np.cos(angle) @ table[:, 7:12:2]).T
    expected = np.column_stack([y * erfa.DAS2R, x * erfa.DAS2R, -7.292115e-5 * ut1])
    oceans = model_rad("desai2016") - table_from("", LIBRATION).evaluate(TT_DAYS * 86400)
    assert np.abs(oceans - expected).max() < 3e-12  # the stated cost of a parabola for TT - UT1


def test_it_differs_from_the_2010_tables_by_a_quarter_of_a_nanoradian():
    difference = np.linalg.norm(model_rad("desai2016") - model_rad("iers2010"), axis=1)
    assert np.sqrt(np.mean(difference**2)) == pytest.approx(0.26e-9, abs=0.02e-9)
