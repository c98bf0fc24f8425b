import erfa
import numpy as np
import pytest

import polhode
from polhode._output.records import matrix_columns


def test_a_rotation_that_needs_no_data_has_a_row_outside_them(earth):
    t = polhode.Time(["1950-01-01", "2000-01-01", "2100-01-01"], "tt")
    columns = matrix_columns(earth, t, "gcrs", "mod", True)
    assert list(columns["status"]) == ["extrapolated", "final", "extrapolated"]
    np.testing.assert_allclose(columns["m12"], erfa.pmat06(t.jd1, t.jd2)[:, 0, 1], rtol=0, atol=5e-12)
    with pytest.raises(polhode.OutOfRangeError):
        matrix_columns(earth, t, "itrs", "mod", True)
