from dataclasses import replace

import numpy as np
import pytest

from polhode_shared import formats
from polhode_shared.models.named_harmonics import desai_2016
from polhode_shared.writers.heo import write_heo

EPOCHS_S = np.linspace(-6e8, 1e9, 50)
# The columns that the format's specification gives, counted from 1.
FIELDS = {"H": ((14, 24), (28, 46), (49, 59)), "S": ((15, 26), (28, 39), (42, 53), (55, 66))}
FIELDS |= dict.fromkeys("AVR", ((14, 25), (27, 38), (41, 52), (54, 65)))


def by_columns(text):
    """By kind and term, as a Fortran program reads the records."""
    records = {kind: {} for kind in FIELDS}
    for line in text.splitlines():
        if line[0] in FIELDS and line[1] == " ":
            numbers = [float(line[first - 1 : last].replace("D", "E")) for first, last in FIELDS[line[0]]]
            assert numbers == [float(word.replace("D", "E")) for word in line[11:].split()[: len(numbers)]]
            records[line[0]][line[3:11]] = numbers
    return records


def test_a_model_comes_back_from_its_file():
    model = desai_2016()
    model = replace(model, amplitude_rate_rad_s=model.amplitude_rad * 1e-9)
    data = write_heo(model, model, ["fitted to a\nN  forged name", "µ" * 200])
    again = formats.read(data, "model.heo")
    assert (again.name, again.includes_nutation) == (model.name, False)
    assert np.abs(again.evaluate(EPOCHS_S) - model.evaluate(EPOCHS_S)).max() < 2e-13
    assert data.isascii() and max(map(len, data.splitlines())) <= 80


def test_nasas_model_is_written_with_its_own_numbers_in_the_specified_columns(shared_data):
    path = shared_data / "ners" / "heo_20231023.heo"
    model = formats.read_file(path).content
    text = write_heo(model, model).decode()
    ours, theirs = by_columns(text), by_columns(path.read_text())
    assert text.splitlines()[0] == text.splitlines()[-1] == path.read_text().splitlines()[0]
    assert "\nE  2000.01.01-00:00:00.0\n" in text
    assert ours["A"] == ours["S"] == {name: row for name, row in theirs["A"].items() if any(row)}
    assert ours["V"] == ours["R"] == theirs["V"]
    for name, (phase, *rest) in theirs["H"].items():
        assert np.exp(1j * ours["H"][name][0]) == pytest.approx(np.exp(1j * phase), abs=2e-9)
        assert ours["H"][name][1:] == rest
