"""`polhode plot`, and the panels that it shares with the pages."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import polhode
from polhode._cli import main
from polhode._output import plot_data, plot_image
from polhode_shared import codec
from polhode_shared.message.series import Status
from support.small_messages import small_message

MAS_PER_RAD = 180 / np.pi * 3.6e6


def window(earth, start, stop):
    return plot_data.window(earth, polhode.Time(start), polhode.Time(stop))


def harmonic_panels(earth, start, stop):
    return plot_data.harmonic_panels(plot_data.harmonic_pieces(earth, window(earth, start, stop)))


@pytest.mark.filterwarnings("ignore::polhode.LeapSecondWarning")
def test_the_whole_span_is_the_librarys_values_at_a_bounded_number_of_points(earth):
    panels = plot_data.eop_panels(earth, window(earth, "1900-01-01", "2199-01-01"))
    times = panels["x"].utc_ns.astype("datetime64[ns]")
    eop = earth.eop(times)
    assert (eop.time[[0, -1]] == polhode.Time([end.iso for end in earth.span], "tai")).all()
    assert plot_data.MAX_POINTS / 2 < times.size <= plot_data.MAX_POINTS
    assert (panels["ut1_utc"].value == eop.ut1_utc_s).all()
    assert (panels["dy"].value == 1000 * eop.dy_arcsec).all()
    np.testing.assert_array_equal(panels["y"].high, eop.y_arcsec + eop.sigma.y_arcsec)
    assert [Status(code).name.lower() for code in panels["lod"].status] == eop.status.tolist()


def test_pole_offsets_have_their_own_status():
    message = small_message(1_709_251_200)
    offsets = replace(message.offsets, status=np.full_like(message.offsets.status, Status.PREDICTED))
    earth = polhode.Earth(replace(message, offsets=offsets, id=""))
    panels = plot_data.eop_panels(earth, window(earth, "2024-01-01", "2024-02-01"))
    assert (set(panels["x"].status), set(panels["dx"].status)) == ({Status.FINAL}, {Status.PREDICTED})


def test_h_is_a_curve_over_days_and_its_range_over_months(earth):
    curve = harmonic_panels(earth, "2024-03-01", "2024-03-02")["h2"]
    expected_mas = earth.harmonics(curve.utc_ns.astype("datetime64[ns]"))[:, 1] * MAS_PER_RAD
    np.testing.assert_allclose(curve.value, expected_mas, rtol=1e-12)
    ranges = harmonic_panels(earth, "2024-03-01", "2025-06-01")["h2"]
    assert ranges.value is None and (np.diff(ranges.utc_ns) == 86_400e9).all()
    # Half-hourly samples miss the crest of a 12 hour wave of 1 mas by up to 1 - cos(7.5 degrees).
    assert (ranges.low[0], ranges.high[0]) == pytest.approx((min(expected_mas), max(expected_mas)), abs=0.009)


def test_a_few_huge_sigmas_do_not_flatten_the_curve():
    value, sigma = np.linspace(0, 1, 100), np.where(np.arange(100) == 50, 1000, 0.1)
    panel = plot_data.Panel("", "", "", np.arange(100), value, value - sigma, value + sigma, None)
    assert panel.limits() == pytest.approx((-0.16, 1.16))


@pytest.mark.filterwarnings("ignore::polhode.LeapSecondWarning")
def test_the_figure_draws_each_part_with_a_band_and_units(earth):
    panels = plot_data.eop_panels(earth, plot_data.window(earth, None, None))
    figure = plot_image.figure(panels, ["polhode", "lod"], "")
    polhode_axes, lod_axes = figure.axes
    labels = [label for axes in figure.axes for label in (axes.get_xlabel(), axes.get_ylabel())]
    assert labels == ["x (arcsec)", "y (arcsec)", "date (UTC)", "LOD (ms)"]
    assert [text.get_text() for text in figure.legends[0].texts] == ["final", "rapid", "predicted"]
    for axes, panel in ((polhode_axes, panels["y"]), (lod_axes, panels["lod"])):
        assert len({line.get_color() for line in axes.lines}) == 3 and len(axes.collections) == 1
        for code, line in enumerate(axes.lines):
            own = panel.status == code
            assert (line.get_ydata()[own] == panel.value[own]).all()
            assert np.isnan(line.get_ydata()[panel.status > code]).all()


@pytest.mark.parametrize(
    ("plots", "name", "start"),
    [([], "all.PNG", b"\x89PNG"), (["polhode"], "one.svg", b"<?xml"), (["LOD", "pole"], "two.pdf", b"%PDF")],
)
def test_the_command_writes_an_image(tmp_path, capsys, plots, name, start):
    assert main(["plot", *plots, "-o", str(tmp_path / name)]) == 0
    assert (tmp_path / name).read_bytes().startswith(start)
    assert "polhode:" not in capsys.readouterr().err


def test_a_models_name_stays_text_and_absent_offsets_are_said_to_be(tmp_path):
    message = small_message(1_709_251_200)
    harmonics = replace(message.harmonics, name=r"$\oops$<script>")
    source, image = tmp_path / "message", tmp_path / "plot.svg"
    source.write_bytes(codec.encode(replace(message, harmonics=harmonics, offsets=None, id="")))
    assert main(["plot", "offsets", "harmonics", "--source", str(source), "-o", str(image)]) == 0
    assert r"$\oops$&lt;script&gt;" in image.read_text() and "not in these data" in image.read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["wobble"], "polhode, pole, ut1"),
        (["-o", "plot.docx"], ".png, .svg or .pdf"),
        (["--start", "yesterday"], "cannot read 'yesterday'"),
        (["--start", "2024-03-02", "--stop", "2024-03-01"], "after it starts"),
        (["--stop", "1950-01-01"], "the data cover 1962-01-01"),
        (["lod", "-o", "kept.png/inner.png"], "cannot write"),
    ],
)
def test_bad_arguments_are_named_and_leave_the_file_alone(tmp_path, monkeypatch, capsys, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept.png").write_text("kept")
    assert main(["plot", "-o", "kept.png", *arguments]) == 1
    assert words in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_without_matplotlib_the_error_names_the_extra(tmp_path):
    code = "import sys; sys.modules['matplotlib'] = None; from polhode._cli import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "plot", "-o", tmp_path / "plot.png"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.count("\n") == 1 and "pip install matplotlib" in done.stderr
