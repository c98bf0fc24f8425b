// polhode beside Cesium in one process. Prints rows for benchmarks/bindings.py. Usage: node benchmark.js MESSAGE
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";

import { Iau2006XysData, JulianDate, Matrix3, TimeInterval, Transforms } from "@cesium/engine";

import { load } from "./dist/polhode.js";

const COUNT = 50_000;
const ROUNDS = 15;
const EARTH_RADIUS_M = 6_378_137;
const dates = Array.from({ length: COUNT }, (_, i) => new Date(Date.UTC(2024, 0) + (i * 365 * 86_400_000) / COUNT));
const julianDates = dates.map((date) => JulianDate.fromDate(date));

// Cesium fetches its table of precession and nutation.
const assets = new URL("node_modules/@cesium/engine/Source/Assets/IAU2006_XYS", import.meta.url);
const server = createServer((request, reply) => reply.end(readFileSync(new URL(assets + request.url))));
await once(server.listen(0, "127.0.0.1"), "listening");
const xysFileUrlTemplate = `http://127.0.0.1:${server.address().port}/IAU2006_XYS_{0}.json`;
Transforms.iau2006XysData = new Iau2006XysData({ xysFileUrlTemplate });
await Transforms.preloadIcrfFixed(new TimeInterval({ start: julianDates[0], stop: julianDates.at(-1) }));
server.close().closeAllConnections();

const earth = await load(readFileSync(process.argv[2]));
const taiNs = dates.map((date) => earth.taiNs(date));
const packed = BigInt64Array.from(taiNs);
const [matrix, julianDate] = [new Matrix3(), new JulianDate()];
const sum = new Float64Array(1); // uses every result, so that no call is optimised away

// The best nanoseconds an epoch of each. They take turns, so that a busy spell hits them alike.
function bestNs(...works) {
  const best = works.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++)
    works.forEach((work, index) => {
      const start = performance.now();
      work();
      best[index] = Math.min(best[index], ((performance.now() - start) * 1e6) / COUNT);
    });
  return best;
}

const [fromDate, prepared, inArray, cesiumFromDate, cesiumPrepared] = bestNs(
  () => dates.forEach((date) => (sum[0] += earth.matrix(date)[0])),
  () => taiNs.forEach((t) => (sum[0] += earth.matrix(t)[0])),
  () => (sum[0] += earth.matrices(packed)[0]),
  () =>
    dates.forEach(
      (date) => (sum[0] += Transforms.computeFixedToIcrfMatrix(JulianDate.fromDate(date, julianDate), matrix)[0]),
    ),
  () => julianDates.forEach((date) => (sum[0] += Transforms.computeFixedToIcrfMatrix(date, matrix)[0])),
);
const squares = dates.map((date, i) => {
  const theirs = Transforms.computeFixedToIcrfMatrix(julianDates[i], matrix);
  return earth
    .matrix(date)
    .reduce((total, value, k) => total + (value - theirs[3 * (k % 3) + Math.floor(k / 3)]) ** 2 / 2, 0);
});
if (!Number.isFinite(sum[0])) throw new Error("a matrix was not finite");
console.log(
  JSON.stringify({
    rows: [
      ["one matrix in JavaScript, from a `Date`", "Cesium, from a `Date`", fromDate, cesiumFromDate],
      ["the same, from TAI made beforehand", "Cesium, from a `JulianDate` made beforehand", prepared, cesiumPrepared],
      ["`matrices` of many such epochs", "the same", inArray, cesiumPrepared],
    ],
    apart_m: EARTH_RADIUS_M * Math.sqrt(squares.reduce((total, each) => total + each) / COUNT),
  }),
);
