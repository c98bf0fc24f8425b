"""The export for Cesium, in Cesium itself under Node. With -s it prints the errors that the manual gives."""

import json

import numpy as np
import pytest

from polhode import Time
from polhode_shared.writers import WRITERS
from support.javascript import node_modules
from support.packaging import run

EARTH_RADIUS_M = 6_378_137
# Prints Cesium's matrices from the fixed frame to the ICRF, first without EOP and then with the file.
PROGRAM = """
import { readFileSync } from "node:fs";
import * as Cesium from "@cesium/engine";
const { EarthOrientationParameters, JulianDate, Matrix3, Resource, TimeInterval, Transforms } = Cesium;
const { file, times } = JSON.parse(readFileSync(0, "utf8"));
// A browser would download Cesium's own tables of precession and nutation.
Resource.prototype.fetchJson = async function () {
  return JSON.parse(readFileSync(new URL(this.url), "utf8"));
};
Cesium.buildModuleUrl.setBaseUrl(import.meta.resolve("./node_modules/@cesium/engine/Source/"));
const dates = times.map((time) => JulianDate.fromIso8601(time));
await Transforms.preloadIcrfFixed(new TimeInterval({ start: dates[0], stop: dates.at(-1) }));
const matrices = () => dates.map((date) => Matrix3.toArray(Transforms.computeFixedToIcrfMatrix(date)));
const before = matrices();
Transforms.earthOrientationParameters = await EarthOrientationParameters.fromUrl(file);
console.log(JSON.stringify([before, matrices()]));
"""


@pytest.mark.long
def test_the_file_takes_cesiums_error_from_metres_to_centimetres(earth, tmp_path):
    path = tmp_path / WRITERS["cesium"].file_name
    path.write_bytes(WRITERS["cesium"].write(earth._message))
    seconds = np.random.default_rng(1).integers(0, 5 * 365 * 86_400, 2000)
    times = [
        *("2016-12-31T18:00:00", "2017-01-01T06:00:00"),  # around a leap second
        *(np.datetime64("2021-01-01T00:00:00") + np.sort(seconds)).astype(str),
    ]
    job = json.dumps({"file": path.as_uri(), "times": [f"{time}Z" for time in times]})
    printed = run("node", "--input-type=module", "-e", PROGRAM, input=job, cwd=node_modules().parent)
    before, after = np.reshape(json.loads(printed), (2, -1, 3, 3)).swapaxes(2, 3)  # Cesium's are by columns

    def errors_m(theirs, **options):
        """The angle between the two rotations, as a length on the Earth's surface."""
        ours = earth.matrix(Time(times), "itrs", "gcrs", **options)
        return EARTH_RADIUS_M * np.linalg.norm(theirs - ours, axis=(1, 2)) / np.sqrt(2)

    errors = {
        "before": errors_m(before),
        "after": errors_m(after),
        "less H(t)": errors_m(after, harmonics=False),
    }
    for name, own in errors.items():
        print(f"{name}: median {np.median(own):.3g} m, largest {own.max():.3g} m")
    assert np.median(errors["before"]) > 10
    assert np.median(errors["after"]) < 0.025
    assert errors["after"].max() < 0.08
    assert np.median(errors["less H(t)"]) < 0.01  # what is left is Cesium's straight lines between days
