from dataclasses import replace

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from polhode_shared.errors import PolhodeError
from polhode_shared.estimate.methods import assemble
from polhode_shared.validation.dataset import Dataset
from support.forecasts import TODAY, c04, document, errors, sigmas, source

NOISE = {"pole": (0.03, 0), "ut1": (0.01, 0)}


@st.composite
def sources(draw):
    kind = draw(st.sampled_from(["rapid", "final", "final", "gnss", "vlbi"]))
    end, count = TODAY - draw(st.integers(0, 20)), draw(st.sampled_from([30, 12, 30, 12, 30, 1, 2, 3]))
    if kind == "final":
        return document(replace(c04(end, count).content, name=f"c04 {end} {count}"))  # a digest of its own
    step, shift = draw(st.sampled_from([1, 0.25, 5])), draw(st.sampled_from([0, 0.5, 0.95]))
    mjd = end + shift - step * np.arange(count)[::-1]
    seen = NOISE | {"lod": (0.01, 0)}
    seen.pop(draw(st.sampled_from(["lod", "lod", "lod", "pole", "ut1"])))
    last_observed = end - draw(st.sampled_from([-1, -1, 0, 3, 200]))
    return source(f"{kind} {end} {count} {step} {shift}", kind, mjd, last_observed=last_observed, **seen)


def stands_alone(one):
    """A combined series without two whole rows may be named and left out, if no other joins it."""
    series = one.content
    whole = np.isfinite(series.x_arcsec.value + series.ut1_utc_s.value)
    return series.kind in ("gnss", "vlbi") or whole.sum() > 1


def test_any_mix_of_true_sources_is_refused_or_right_within_its_sigmas_and_most_are_taken():
    accepted = []

    @given(st.lists(sources(), min_size=1, max_size=3))
    # Noisy close epochs, then a gap before the last value.
    @example(
        [
            c04(TODAY, 1),
            source("rapid 57768 12 0.25 0", "rapid", TODAY - 2 - np.arange(12)[::-1] / 4, **NOISE),
        ]
    )
    # A lone row beyond a gap cannot be interpolated, so it is named and left out.
    @example([source("rapid", "rapid", TODAY - 6 - np.arange(12)[::-1], **NOISE), c04(TODAY, 1)])
    # The pole's predictions end before UT1 is first observed.
    @example(
        [
            source("ut1", "rapid", TODAY - np.arange(2)[::-1], ut1=(0.01, 0)),
            source("pole", "rapid", TODAY - np.arange(2, 32)[::-1], pole=(0.03, 0), last_observed=TODAY - 5),
        ]
    )
    def check(documents):
        try:
            assembly = assemble([Dataset(one) for one in documents], "combine")
        except PolhodeError:
            accepted.append(False)
            return
        accepted.append(True)
        table, later = assembly.message.rotation, TODAY + np.array([1.0, 30])
        for one in filter(stands_alone, documents):
            assert not assembly.findings[one.input].set_aside
        assert (np.abs(errors(table, later)) < 6 * sigmas(table, later)).all()

    check()
    assert np.mean(accepted) > 0.5
