"""The constants of the forecast, in mas, ms and days.

Written by `python -m polhode_server.hindcast.fit` from 346 issues up to 2025-06-26. Do not edit.
"""

from ..models.excitation import Seasons
from ..models.seasons import LOD_MS, POLE_MAS
from .channels import StochasticModel
from .constants import Constants
from .process import Component

CONSTANTS = Constants(
    last_mjd=60852,
    models={
        "pole": StochasticModel(
            seasons=POLE_MAS,
            fluids=(
                Component(sigma=39.8449, memory_days=3.07176, smoothing_days=0.670504, period_days=0),
                Component(sigma=21.1797, memory_days=4.33223, smoothing_days=2.0298, period_days=-10),
                Component(sigma=20.5008, memory_days=1.15211, smoothing_days=0.4707, period_days=-2.5),
            ),
            others=(
                Component(sigma=22.4849, memory_days=4507.48, smoothing_days=36.0643, period_days=0),
                Component(sigma=5.54094, memory_days=197.927, smoothing_days=4.9493, period_days=0),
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
                Component(sigma=0.161157, memory_days=254.892, smoothing_days=11.0103, period_days=0),
                Component(sigma=0.143732, memory_days=8.33922, smoothing_days=1.49331, period_days=0),
                Component(sigma=0.0805531, memory_days=26.8925, smoothing_days=1.40343, period_days=50),
            ),
            others=(Component(sigma=1.21313, memory_days=4158.82, smoothing_days=900.178, period_days=0),),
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
                Component(sigma=0.145417, memory_days=4060.69, smoothing_days=0, period_days=0),
                Component(sigma=0.174293, memory_days=3142.05, smoothing_days=0, period_days=-430.21),
                Component(sigma=0.00788977, memory_days=63.58, smoothing_days=0, period_days=0),
                Component(sigma=0.132528, memory_days=1.47695, smoothing_days=1.25857, period_days=0),
            ),
            fluid_seasons=Seasons(level=0, trend_per_year=0, waves=()),
        ),
    },
    sigma_scales={
        "y_arcsec": (1.25499, 0.816121, 0.738102, 0.687456, 0.807654, 1.05243),
        "x_arcsec": (1.4435, 1.32509, 1.2453, 1.23491, 1.16413, 1.04501),
        "ut1_utc_s": (0.974695, 1.06834, 1.11866, 0.969078, 1.00933, 0.961138),
        "dx_arcsec": (0.676667, 0.736306, 0.831942, 0.769146, 0.994799, 0.99962),
        "dy_arcsec": (0.721568, 0.73662, 0.629477, 0.9139, 0.823761, 0.877441),
    },
    fluid_sigma_scales={
        "y_arcsec": (1.23042, 0.807004, 0.733065, 0.681708, 0.810851, 1.05329),
        "x_arcsec": (1.44457, 1.32999, 1.23368, 1.24314, 1.16999, 1.0415),
        "ut1_utc_s": (0.954624, 1.09428, 1.14161, 0.960135, 0.990132, 0.853502),
        "dx_arcsec": (0.676667, 0.736306, 0.831942, 0.769146, 0.994799, 0.99962),
        "dy_arcsec": (0.721568, 0.73662, 0.629477, 0.9139, 0.823761, 0.877441),
    },
)
