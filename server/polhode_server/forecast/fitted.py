"""The constants of the forecast, in mas, ms and days.

Written by `python -m polhode_server.hindcast.fit` from 0 issues up to 2018-12-31. Do not edit.
"""

from polhode_shared.models.excitation import Seasons
from polhode_shared.models.seasons import LOD_MS, POLE_MAS

from ..combine.channels import Climate
from ..combine.process import Component
from .model import Constants

CONSTANTS = Constants(
    last_mjd=58483,
    climates={
        "pole": Climate(
            seasons=POLE_MAS,
            fluids=(
                Component(sigma=37.4428, memory_days=2.92939, smoothing_days=0.816804, period_days=0),
                Component(sigma=25.6825, memory_days=2.64891, smoothing_days=0.564975, period_days=-10),
                Component(sigma=7.28302, memory_days=2.19732, smoothing_days=0.803118, period_days=-2.5),
            ),
            others=(
                Component(sigma=21.8118, memory_days=4442.23, smoothing_days=33.1312, period_days=0),
                Component(sigma=7.4713, memory_days=139.273, smoothing_days=3.47763, period_days=0),
            ),
            fluid_seasons=Seasons(
                level=0,
                trend_per_year=0,
                waves=(
                    (365.25, 4.24399 - 19.5653j),
                    (182.625, -1.47721 - 0.0761229j),
                    (121.75, -3.3673 - 1.11575j),
                    (-365.25, 2.05664 - 14.359j),
                    (-182.625, -4.00567 - 1.70316j),
                    (-121.75, 3.03292 - 5.08872j),
                ),
            ),
        ),
        "ut1": Climate(
            seasons=LOD_MS,
            fluids=(
                Component(sigma=0.170011, memory_days=303.309, smoothing_days=16.5474, period_days=0),
                Component(sigma=0.159066, memory_days=6.16722, smoothing_days=2.56471, period_days=0),
                Component(sigma=0.059335, memory_days=30.9306, smoothing_days=2.05518, period_days=50),
            ),
            others=(Component(sigma=1.30306, memory_days=5547.41, smoothing_days=1380.48, period_days=0),),
            fluid_seasons=Seasons(
                level=0,
                trend_per_year=0,
                waves=(
                    (365.25, 0.144939 - 0.111072j),
                    (182.625, -0.0555158 + 0.127453j),
                    (121.75, 0.0162749 - 0.0103603j),
                    (91.3125, -0.0138795 - 0.00348136j),
                    (-365.25, 0.144939 + 0.111072j),
                    (-182.625, -0.0555158 - 0.127453j),
                    (-121.75, 0.0162749 + 0.0103603j),
                    (-91.3125, -0.0138795 + 0.00348136j),
                ),
            ),
        ),
        "offsets": Climate(
            seasons=Seasons(
                level=0.0378465 - 0.0773786j,
                trend_per_year=0,
                waves=((365.25, -0.000239575 - 0.000328363j), (-365.25, 0.0372839 + 0.00966111j)),
            ),
            fluids=(),
            others=(
                Component(sigma=0.0894171, memory_days=3860.21, smoothing_days=0, period_days=0),
                Component(sigma=0.184959, memory_days=2454.31, smoothing_days=0, period_days=-430.21),
                Component(sigma=0.0108378, memory_days=61.9277, smoothing_days=0, period_days=0),
                Component(sigma=0.138887, memory_days=1.37957, smoothing_days=1.12404, period_days=0),
            ),
            fluid_seasons=Seasons(level=0, trend_per_year=0, waves=()),
        ),
    },
    sigma_scales={},
)
