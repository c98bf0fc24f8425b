"""The constants of the forecast, in mas, ms and days.

Written by `python -m polhode_server.hindcast.fit` from 346 issues up to 2025-06-26. Do not edit.
"""

from ..models.excitation import Seasons
from ..models.seasons import LOD_MS, POLE_MAS
from .channels import StochasticModel
from .constants import Constants, Habits
from .process import Component

CONSTANTS = Constants(
    last_mjd=60852,
    models={
        "pole": StochasticModel(
            seasons=POLE_MAS,
            fluids=(
                Component(sigma=39.8448, memory_days=3.07175, smoothing_days=0.670528, period_days=0),
                Component(sigma=21.1799, memory_days=4.33317, smoothing_days=2.02898, period_days=-10),
                Component(sigma=20.501, memory_days=1.15219, smoothing_days=0.470609, period_days=-2.5),
            ),
            others=(
                Component(sigma=22.4755, memory_days=4501.96, smoothing_days=35.9893, period_days=0),
                Component(sigma=5.53747, memory_days=197.758, smoothing_days=4.94052, period_days=0),
            ),
            fluid_seasons=Seasons(
                level=0,
                trend_per_year=0,
                waves=(
                    (365.25, 5.47224 - 17.9648j),
                    (182.625, -0.426596 - 1.37327j),
                    (121.75, -3.15243 - 1.34255j),
                    (-365.25, 1.52728 - 12.2415j),
                    (-182.625, -3.84835 - 1.35635j),
                    (-121.75, 3.04151 - 4.90599j),
                ),
            ),
        ),
        "ut1": StochasticModel(
            seasons=LOD_MS,
            fluids=(
                Component(sigma=0.161164, memory_days=254.92, smoothing_days=11.0161, period_days=0),
                Component(sigma=0.143735, memory_days=8.33967, smoothing_days=1.49329, period_days=0),
                Component(sigma=0.0805513, memory_days=26.8921, smoothing_days=1.40344, period_days=50),
            ),
            others=(Component(sigma=1.21313, memory_days=4157.73, smoothing_days=900.361, period_days=0),),
            fluid_seasons=Seasons(
                level=0,
                trend_per_year=0,
                waves=(
                    (365.25, 0.149041 - 0.121682j),
                    (182.625, -0.0493249 + 0.130409j),
                    (121.75, 0.0166772 - 0.0131562j),
                    (91.3125, -0.0204435 - 0.00443221j),
                    (-365.25, 0.149041 + 0.121682j),
                    (-182.625, -0.0493249 - 0.130409j),
                    (-121.75, 0.0166772 + 0.0131562j),
                    (-91.3125, -0.0204435 + 0.00443221j),
                ),
            ),
        ),
        "offsets": StochasticModel(
            seasons=Seasons(
                level=0.0912851 - 0.0785348j,
                trend_per_year=0,
                waves=((365.25, -0.00316683 + 0.00240939j), (-365.25, 0.0319647 + 0.0167877j)),
            ),
            fluids=(),
            others=(
                Component(sigma=0.145283, memory_days=4052.67, smoothing_days=0, period_days=0),
                Component(sigma=0.174178, memory_days=3138.79, smoothing_days=0, period_days=-430.21),
                Component(sigma=0.00794397, memory_days=63.3802, smoothing_days=0, period_days=0),
                Component(sigma=0.13253, memory_days=1.47769, smoothing_days=1.25817, period_days=0),
            ),
            fluid_seasons=Seasons(level=0, trend_per_year=0, waves=()),
        ),
    },
    sigma_scales={
        "y_arcsec": (1.25499, 0.816121, 0.738067, 0.687584, 0.807779, 1.05233),
        "x_arcsec": (1.4435, 1.32509, 1.24529, 1.23437, 1.1645, 1.04531),
        "ut1_utc_s": (1.01493, 1.1573, 1.09328, 0.994169, 1.01363, 0.966644),
        "dx_arcsec": (0.676667, 0.736306, 0.832541, 0.769146, 0.994983, 0.99962),
        "dy_arcsec": (0.721568, 0.73662, 0.629477, 0.9139, 0.823761, 0.877441),
    },
    fluid_sigma_scales={
        "y_arcsec": (1.23042, 0.807004, 0.733086, 0.681959, 0.810223, 1.05336),
        "x_arcsec": (1.44457, 1.32999, 1.23369, 1.24311, 1.17039, 1.04124),
        "ut1_utc_s": (1.0319, 1.15428, 1.12414, 0.966368, 1.00808, 0.85507),
        "dx_arcsec": (0.676667, 0.736306, 0.832541, 0.769146, 0.994983, 0.99962),
        "dy_arcsec": (0.721568, 0.73662, 0.629477, 0.9139, 0.823761, 0.877441),
    },
    habits={
        "USNO": Habits(
            last_mjd=60844,
            drift_ms=(
                -0.00630411,
                0.00744795,
                0.0185289,
                0.0279516,
                0.0324829,
                0.0371055,
                0.0406951,
                0.0428836,
            ),
            provisional_ms=0.0889774,
        )
    },
)
