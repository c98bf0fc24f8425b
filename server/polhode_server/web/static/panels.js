// The server's panels as charts: each against time, and the pole's y against its x.
import { addChart } from "./chart.js";
import { dateTicks, numberTicks } from "./ticks.js";

const STATUSES = [
  { name: "final", width: 1.2, dash: [] },
  { name: "rapid", width: 2.4, dash: [] },
  { name: "predicted", width: 1.5, dash: [5, 3] },
  { name: "extrapolated", width: 1.5, dash: [2, 3] },
];
const DECIMALS = { arcsec: 6, s: 6, ms: 4, mas: 4 };

export const isoText = (unixS) => new Date(unixS * 1000).toISOString().slice(0, 19).replace("T00:00:00", "");
const axisOf = (panel, spacePx) => ({
  label: `${panel.label} (${panel.unit})`,
  range: panel.limits,
  ticks: numberTicks(spacePx),
});

// The values of one status, with the more certain neighbours that join them to the rest.
function part(values, status, code) {
  const joins = (at) => status[at] < code && (status[at - 1] === code || status[at + 1] === code);
  return values.map((value, at) => (status[at] === code || joins(at) ? value : null));
}

function amount(panel, at) {
  const fixed = (value) => value.toFixed(DECIMALS[panel.unit]);
  if (!panel.value) return `${fixed(panel.low[at])} to ${fixed(panel.high[at])} ${panel.unit}`;
  if (panel.value[at] === null) return "no value";
  const sigma = typeof panel.high?.[at] === "number" ? ` ± ${fixed(panel.high[at] - panel.value[at])}` : "";
  return `${fixed(panel.value[at])}${sigma} ${panel.unit}`;
}

function drawByStatus(pen, xs, panel) {
  STATUSES.forEach((style, code) => pen.line(xs, part(panel.value, panel.status, code), style));
}

export function addAgainstTime(parent, name, panel, window, onZoom) {
  const status = (at) => (panel.status ? `, ${STATUSES[panel.status[at]].name}` : "");
  const absent = panel.value?.every((value) => value === null);
  addChart(parent, {
    name,
    title: panel.title + (absent ? ": not in these data" : ""),
    x: { label: "date (UTC)", range: window, ticks: dateTicks, values: panel.time_s },
    y: axisOf(panel, 26),
    draw(pen) {
      if (panel.low) pen.band(panel.time_s, panel.low, panel.high, panel.value ? "band" : "range");
      if (panel.status) drawByStatus(pen, panel.time_s, panel);
      else if (panel.value) pen.line(panel.time_s, panel.value, { name: "model", width: 1.2 });
    },
    describe: (at) => `${isoText(panel.time_s[at])}: ${amount(panel, at)}${status(at)}`,
    onZoom,
  });
}

export function addPolhode(parent, x, y) {
  const errors = x.value.flatMap((_, at) =>
    x.high[at] === null || y.high[at] === null
      ? []
      : [[x.value[at], y.value[at], x.high[at] - x.value[at], y.high[at] - y.value[at]]],
  );
  addChart(parent, {
    name: "polhode",
    title: "The polhode: the path of the pole",
    x: { ...axisOf(x, 56), values: x.value },
    y: { ...axisOf(y, 56), values: y.value },
    draw(pen) {
      pen.ellipses(errors, "band");
      drawByStatus(pen, x.value, y);
    },
    describe: (at) =>
      `${isoText(x.time_s[at])}: x ${x.value[at].toFixed(4)}, y ${y.value[at].toFixed(4)} ${x.unit}`,
  });
}
