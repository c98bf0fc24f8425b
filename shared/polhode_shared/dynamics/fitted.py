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
                level=-0.0384897 - 0.0907772j,
                trend_per_year=0.0110611 + 0.00121974j,
                waves=(
                    (-6798.38, -0.000940633 + 0.0431935j),
                    (6798.38, -0.0286489 - 0.00866038j),
                    (182.621, -0.0116388 - 0.0122225j),
                    (-182.621, 0.0133439 - 0.016395j),
                    (13.6608, -0.00329869 + 0.00404478j),
                    (-13.6608, -0.0138638 + 0.00676597j),
                    (-3399.19, -0.00928152 + 0.00436319j),
                    (3399.19, 0.00465504 + 0.0159109j),
                    (365.26, -0.00230366 + 0.00349911j),
                    (-365.26, 0.021626 + 0.0137107j),
                    (27.5545, 0.00314716 + 0.00216178j),
                    (-27.5545, 0.00526865 + 0.0206763j),
                    (121.749, -0.00421678 + 0.00310906j),
                    (-121.749, 0.000680317 - 0.000789281j),
                    (9.13293, 0.00276318 - 7.01421e-05j),
                    (-9.13293, 0.00306964 + 0.00255359j),
                    (31.8119, 0.000333336 + 0.00222813j),
                    (-31.8119, -0.00258756 + 0.00229855j),
                    (14.7653, -0.000173109 + 0.000500564j),
                    (-14.7653, 0.00627915 + 0.000160997j),
                    (9.55685, -0.0027306 + 0.000139265j),
                    (-9.55685, 0.00292079 + 0.000493093j),
                    (9.12068, -0.00165651 + 0.00038527j),
                    (-9.12068, -0.000367802 - 0.00215911j),
                    (1305.48, -0.00410981 - 0.00417434j),
                    (-1305.48, 0.0053471 + 0.00903611j),
                    (7.09579, 0.00168426 + 0.00096286j),
                    (-7.09579, 0.000744282 - 0.000715338j),
                    (6.85939, 0.000829154 + 0.0013976j),
                    (-6.85939, -0.000146771 - 0.00040866j),
                    (13.7773, 0.00138292 + 0.000923116j),
                    (-13.7773, 4.78656e-05 + 0.00101649j),
                    (23.9421, 0.000301193 - 0.000823588j),
                    (-23.9421, -0.000172748 - 0.00123424j),
                    (385.998, -0.000755559 - 0.00582973j),
                    (-385.998, 0.000988174 + 0.0047016j),
                    (-346.636, 0.00982573 - 0.0111596j),
                    (346.636, 0.0012538 + 0.00249564j),
                    (-1095.18, -0.00164304 + 0.00264116j),
                    (1095.18, -0.00166846 + 0.0041819j),
                    (1615.75, 0.000244995 + 0.000383235j),
                    (-1615.75, -0.00225245 + 0.00407496j),
                ),
            ),
            fluids=(),
            others=(
                Component(sigma=0.0476765, memory_days=4479.37, smoothing_days=0, period_days=0),
                Component(sigma=0.16834, memory_days=3774.68, smoothing_days=0, period_days=-430.21),
                Component(sigma=0.00756995, memory_days=73.0576, smoothing_days=0, period_days=0),
                Component(sigma=0.128295, memory_days=1.43187, smoothing_days=1.22476, period_days=0),
            ),
            fluid_seasons=Seasons(level=0, trend_per_year=0, waves=()),
        ),
    },
    sigma_scales={
        "y_arcsec": (1.25499, 0.816121, 0.738067, 0.687533, 0.798037, 1.05104),
        "x_arcsec": (1.4435, 1.32509, 1.24529, 1.23441, 1.15044, 1.0445),
        "ut1_utc_s": (0.991446, 1.09965, 1.08731, 0.994207, 1.01514, 0.966504),
        "dx_arcsec": (0.556174, 0.696784, 0.853525, 0.848464, 1.02545, 0.972188),
        "dy_arcsec": (0.766617, 0.736933, 0.570451, 0.868289, 0.818312, 0.880885),
    },
    fluid_sigma_scales={
        "y_arcsec": (1.23042, 0.807004, 0.733086, 0.681812, 0.80185, 1.05313),
        "x_arcsec": (1.44457, 1.32999, 1.23369, 1.2431, 1.15483, 1.04234),
        "ut1_utc_s": (0.943201, 1.09813, 1.12327, 0.956679, 1.00819, 0.853868),
        "dx_arcsec": (0.556174, 0.696784, 0.853525, 0.848464, 1.02545, 0.972188),
        "dy_arcsec": (0.766617, 0.736933, 0.570451, 0.868289, 0.818312, 0.880885),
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
            provisional_ms=0.0949428,
        )
    },
)
