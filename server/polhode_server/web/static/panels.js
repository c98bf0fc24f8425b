// The server's panels as charts: each against time, and the pole's y against its x.
import { addChart } from "./chart.js";
import { dateTicks, numberTicks } from "./ticks.js";

const STATUSES = [
  { name: "final", width: 1.2, dash: [] },
  { name: "rapid", width: 2.4, dash: [] },
  { name: "predicted", width: 1.5, dash: [5, 3] },
  { name: "extrapolated", width: 1.5, dash: [2, 3] },
];
/** @type {Record<string, number>} */
const DECIMALS = { arcsec: 6, s: 6, ms: 4, mas: 4 };

/** @param {number} unixS */
export const isoText = (unixS) => new Date(unixS * 1000).toISOString().slice(0, 19).replace("T00:00:00", "");
/** @type {(panel: Panel, spacePx: number) => Axis} */
const axisOf = (panel, spacePx) => ({
  label: `${panel.label} (${panel.unit})`,
  range: panel.limits,
  ticks: numberTicks(spacePx),
});

/** @type {(panel: Panel, at: number) => string} */
function amount({ value, low, high, unit }, at) {
  const [middle, least, most] = [value, low, high].map((values) => values?.[at] ?? null);
  const fixed = (/** @type {number} */ number) => number.toFixed(DECIMALS[unit]);
  if (middle !== null) return `${fixed(middle)}${most === null ? "" : ` ± ${fixed(most - middle)}`} ${unit}`;
  return least === null || most === null ? "no value" : `${fixed(least)} to ${fixed(most)} ${unit}`;
}

/** @type {(pen: Pen, xs: number[], panel: Panel) => void} */
function drawCurve(pen, xs, { value, status }) {
  if (!value) return;
  if (!status) return pen.line(xs, value, { name: "model", width: 1.2 });
  STATUSES.forEach((style, code) => {
    // The more certain neighbours join the values of one status to the rest.
    /** @param {number} at */
    const joins = (at) => status[at] < code && (status[at - 1] === code || status[at + 1] === code);
    const part = value.map((y, at) => (status[at] === code || joins(at) ? y : null));
    pen.line(xs, part, style);
  });
}

/** @type {(parent: HTMLElement, name: string, panel: Panel, window: Interval, onZoom: OnZoom) => void} */
export function addAgainstTime(parent, name, panel, window, onZoom) {
  const { time_s: timesS, value, low, high, status } = panel;
  const absent = value?.every((each) => each === null);
  addChart(parent, {
    name,
    title: panel.title + (absent ? ": not in these data" : ""),
    x: { label: "date (UTC)", range: window, ticks: dateTicks, values: timesS },
    y: axisOf(panel, 26),
    draw(pen) {
      if (low && high) pen.band(timesS, low, high, value ? "band" : "range");
      drawCurve(pen, timesS, panel);
    },
    describe: (at) =>
      `${isoText(timesS[at])}: ${amount(panel, at)}${status ? `, ${STATUSES[status[at]].name}` : ""}`,
    onZoom,
  });
}

/** @type {(parent: HTMLElement, x: Panel, y: Panel) => void} */
export function addPolhode(parent, x, y) {
  const [xs, ys] = /** @type {number[][]} */ ([x.value, y.value]); // the pole has no gaps
  const errors = xs.flatMap((_, at) => {
    const [right, top] = [x, y].map(({ high }) => high?.[at] ?? null);
    return right === null || top === null ? [] : [[xs[at], ys[at], right - xs[at], top - ys[at]]];
  });
  addChart(parent, {
    name: "polhode",
    title: "The polhode: the path of the pole",
    x: { ...axisOf(x, 56), values: xs },
    y: { ...axisOf(y, 56), values: ys },
    draw(pen) {
      pen.ellipses(errors, "band");
      drawCurve(pen, xs, y);
    },
    describe: (at) => `${isoText(x.time_s[at])}: x ${xs[at].toFixed(4)}, y ${ys[at].toFixed(4)} ${x.unit}`,
  });
}
