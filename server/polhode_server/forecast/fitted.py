"""Constants of the forecast. The sigmas and weights are provisional."""

from polhode_shared.excitation import Seasons
from polhode_shared.seasons import LOD_MS, POLE_MAS

from .model import Climate, Skill
from .process import Component, Process

CLIMATES = {
    "pole": Climate(
        POLE_MAS,
        Process(
            is_real=False,
            components=(
                Component(
                    variance=432.8290123050885, memory_days=4783.021237934157, period_days=0.0, order=1
                ),
                Component(
                    variance=34.078683331862145, memory_days=201.35725777719534, period_days=0.0, order=1
                ),
                Component(
                    variance=13.61779323368017, memory_days=15.381573634350529, period_days=0.0, order=1
                ),
                Component(
                    variance=1612.700697714086, memory_days=3.2828086819657427, period_days=0.0, order=1
                ),
                Component(
                    variance=8.02970095311165, memory_days=1543.6855109192832, period_days=365.25, order=1
                ),
                Component(
                    variance=1.1332067159249857, memory_days=1111.2189608005024, period_days=-365.25, order=1
                ),
                Component(
                    variance=7.323686881412266, memory_days=731.1254828836446, period_days=182.625, order=1
                ),
                Component(
                    variance=0.5910361179870093, memory_days=945.2657058651422, period_days=-182.625, order=1
                ),
                Component(
                    variance=2456.0996278749826, memory_days=5.636493371222223, period_days=-10.0, order=1
                ),
            ),
            autoregression=(
                (0.9633243662757072 - 0.09947899305158077j),
                (-0.7424873670516353 + 0.3710835335244314j),
                (0.54788206278117 - 0.36448866581482586j),
                (-0.21528319120994002 + 0.2870765613777938j),
                (0.06658586581357834 - 0.18686994002001264j),
            ),
        ),
    ),
    "ut1": Climate(
        LOD_MS,
        Process(
            is_real=True,
            components=(
                Component(
                    variance=1.2517050116597621, memory_days=3212.8519663330253, period_days=0.0, order=2
                ),
                Component(
                    variance=0.008227835959251684, memory_days=147.24323625491783, period_days=0.0, order=1
                ),
                Component(
                    variance=0.020555341696996413, memory_days=5.205314527356872, period_days=0.0, order=2
                ),
                Component(
                    variance=0.006124454983437708, memory_days=21.35376015246009, period_days=50.0, order=1
                ),
                Component(
                    variance=0.0001594767462520437,
                    memory_days=1445.0647254807004,
                    period_days=365.25,
                    order=1,
                ),
                Component(
                    variance=0.00020676320089866405,
                    memory_days=639.6958899269334,
                    period_days=182.625,
                    order=1,
                ),
                Component(
                    variance=0.003767529141570308,
                    memory_days=4400.256325135511,
                    period_days=2154.975,
                    order=1,
                ),
                Component(
                    variance=0.0034648546770690777, memory_days=2399.954160727866, period_days=876.6, order=1
                ),
                Component(
                    variance=0.00163809201412612, memory_days=2824.856948453627, period_days=1314.9, order=1
                ),
                Component(
                    variance=0.004029771080930331, memory_days=5994.109000887698, period_days=3141.15, order=1
                ),
                Component(
                    variance=0.13225766998306732,
                    memory_days=8846.702959332644,
                    period_days=6793.650000000001,
                    order=1,
                ),
            ),
            autoregression=(
                (-0.008312795223107992 + 0j),
                (-0.06812453960763432 + 0j),
                (-0.0022519979739811426 + 0j),
                (-0.00743184062878094 + 0j),
            ),
        ),
    ),
    "offsets": Climate(
        Seasons(0, 0, ()),
        Process(
            is_real=False,
            components=(
                Component(variance=0.05, memory_days=5000.0, period_days=0.0, order=1),
                Component(variance=0.03, memory_days=2000.0, period_days=-430.21, order=1),
                Component(variance=0.01, memory_days=5.0, period_days=0.0, order=1),
            ),
            autoregression=(),
        ),
    ),
}
SKILLS = {
    "pole": Skill(
        near_weight=0.2,
        far_weight=0.1,
        sigma_alone=(
            (0.25 + 0.25j),
            (0.556 + 0.556j),
            (0.888 + 0.888j),
            (1.6 + 1.6j),
            (2.171 + 2.171j),
            (3 + 3j),
            (3.991 + 3.991j),
            (4.886 + 4.886j),
            (6.5 + 6.5j),
            (10.547 + 10.547j),
            (14 + 14j),
            (22 + 22j),
            (25.333 + 25.333j),
            (28 + 28j),
        ),
        sigma_blended=(
            (0.25 + 0.25j),
            (0.556 + 0.556j),
            (0.888 + 0.888j),
            (1.6 + 1.6j),
            (2.171 + 2.171j),
            (3 + 3j),
            (3.991 + 3.991j),
            (4.886 + 4.886j),
            (6.5 + 6.5j),
            (10.547 + 10.547j),
            (14 + 14j),
            (22 + 22j),
            (25.333 + 25.333j),
            (28 + 28j),
        ),
    ),
    "ut1": Skill(
        near_weight=0.5,
        far_weight=0.4,
        sigma_alone=(
            (0.11 + 0j),
            (0.211 + 0j),
            (0.309 + 0j),
            (0.5 + 0j),
            (0.733 + 0j),
            (1.1 + 0j),
            (1.738 + 0j),
            (2.405 + 0j),
            (3.8 + 0j),
            (7.431 + 0j),
            (11 + 0j),
            (24 + 0j),
            (40.214 + 0j),
            (58 + 0j),
        ),
        sigma_blended=(
            (0.075 + 0j),
            (0.114 + 0j),
            (0.146 + 0j),
            (0.2 + 0j),
            (0.312 + 0j),
            (0.5 + 0j),
            (1.003 + 0j),
            (1.645 + 0j),
            (3.3 + 0j),
            (6.642 + 0j),
            (10 + 0j),
            (22 + 0j),
            (37.2 + 0j),
            (54 + 0j),
        ),
    ),
    "offsets": Skill(
        near_weight=0,
        far_weight=0,
        sigma_alone=(
            (0.08 + 0.08j),
            (0.088 + 0.088j),
            (0.093 + 0.093j),
            (0.1 + 0.1j),
            (0.1 + 0.1j),
            (0.1 + 0.1j),
            (0.104 + 0.104j),
            (0.106 + 0.106j),
            (0.11 + 0.11j),
            (0.116 + 0.116j),
            (0.12 + 0.12j),
            (0.13 + 0.13j),
            (0.141 + 0.141j),
            (0.15 + 0.15j),
        ),
        sigma_blended=(
            (0.08 + 0.08j),
            (0.088 + 0.088j),
            (0.093 + 0.093j),
            (0.1 + 0.1j),
            (0.1 + 0.1j),
            (0.1 + 0.1j),
            (0.104 + 0.104j),
            (0.106 + 0.106j),
            (0.11 + 0.11j),
            (0.116 + 0.116j),
            (0.12 + 0.12j),
            (0.13 + 0.13j),
            (0.141 + 0.141j),
            (0.15 + 0.15j),
        ),
    ),
}
FITTED_TO_MJD = 60856
