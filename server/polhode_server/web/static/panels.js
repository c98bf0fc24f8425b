// The server's panels as charts: each against time, and the pole's y against its x.
import { addChart, axis, colour, numberAxis } from "./chart.js";

const STATUSES = [
  { name: "final", width: 1.2, dash: [] },
  { name: "rapid", width: 2.4, dash: [] },
  { name: "predicted", width: 1.5, dash: [5, 3] },
  { name: "extrapolated", width: 1.5, dash: [2, 3] },
];
const DECIMALS = { arcsec: 6, s: 6, ms: 4, mas: 4 };

export const isoText = (unixS) => new Date(unixS * 1000).toISOString().slice(0, 19).replace("T00:00:00", "");
const labelOf = (panel) => `${panel.label} (${panel.unit})`;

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

function timeAxis() {
  const values = (plot, ticks, index, space, stepS) => {
    const [from, to] =
      stepS >= 360 * 86400 ? [0, 4] : stepS >= 28 * 86400 ? [0, 7] : stepS >= 86400 ? [0, 10] : [5, 16];
    return ticks.map((tick) => new Date(tick * 1000).toISOString().slice(from, to).replace("T", " "));
  };
  const space = (plot, index, minS, maxS) => (maxS - minS > 3 * 365 * 86400 ? 65 : 90);
  return axis("date (UTC)", { values, space });
}

// uPlot places ticks by a Date's local fields, which would follow the browser's time zone.
function utcDate(unixS) {
  return uPlot.tzDate(new Date(unixS * 1000), "Etc/UTC");
}

export function addAgainstTime(parent, name, panel, window, onZoom) {
  const line = (stroke, width, dash = []) => ({
    stroke: colour(stroke),
    width,
    dash: dash.map((each) => each * devicePixelRatio),
    points: { show: false },
  });
  const [data, series, bands] = [[panel.time_s], [{}], []];
  if (panel.low) {
    data.push(panel.high, panel.low);
    series.push(line("band", 0), line("band", 0));
    bands.push({ series: [1, 2], fill: colour(panel.value ? "band" : "range") });
  }
  if (panel.status) {
    data.push(...STATUSES.map((style, code) => part(panel.value, panel.status, code)));
    series.push(...STATUSES.map((style) => line(style.name, style.width, style.dash)));
  } else if (panel.value) {
    data.push(panel.value);
    series.push(line("model", 1.2));
  }
  const setSelect = (plot) => {
    const { left, width } = plot.select;
    if (width > 4) setTimeout(onZoom, 0, plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
  };
  const options = {
    series,
    bands,
    tzDate: utcDate,
    axes: [timeAxis(), numberAxis(labelOf(panel))],
    scales: { x: { range: window }, y: { range: panel.limits } },
    cursor: { y: false, points: { show: false }, drag: { setScale: false } },
    hooks: { setSelect: [setSelect] },
  };
  const status = (at) => (panel.status ? `, ${STATUSES[panel.status[at]].name}` : "");
  const describe = (at) => `${isoText(panel.time_s[at])}: ${amount(panel, at)}${status(at)}`;
  const absent = panel.value?.every((value) => value === null);
  addChart(parent, {
    name,
    title: panel.title + (absent ? ": not in these data" : ""),
    data,
    options,
    describe,
  });
}

// uPlot draws functions of x only, so it gives the axes and the path is drawn here.
export function addPolhode(parent, x, y) {
  const [xs, ys] = [x.limits, y.limits];
  const position = (plot, at, inCanvas) => [
    plot.valToPos(x.value[at], "x", inCanvas),
    plot.valToPos(y.value[at], "y", inCanvas),
  ];
  const draw = (plot) => {
    const { ctx } = plot;
    const pixelsPerUnit = plot.valToPos(1, "x", true) - plot.valToPos(0, "x", true);
    ctx.save();
    ctx.beginPath();
    ctx.rect(plot.bbox.left, plot.bbox.top, plot.bbox.width, plot.bbox.height);
    ctx.clip();
    ctx.fillStyle = colour("band")();
    x.value.forEach((_, at) => {
      if (x.high[at] === null || y.high[at] === null) return;
      ctx.beginPath();
      ctx.ellipse(
        ...position(plot, at, true),
        ...[x, y].map((each) => (each.high[at] - each.value[at]) * pixelsPerUnit),
        0,
        0,
        2 * Math.PI,
      );
      ctx.fill();
    });
    STATUSES.forEach((style, code) => {
      ctx.beginPath();
      part(y.value, y.status, code).forEach((value, at, values) => {
        if (value !== null)
          ctx[at && values[at - 1] !== null ? "lineTo" : "moveTo"](...position(plot, at, true));
      });
      ctx.strokeStyle = colour(style.name)();
      ctx.lineWidth = style.width * devicePixelRatio;
      ctx.setLineDash(style.dash.map((each) => each * devicePixelRatio));
      ctx.stroke();
    });
    ctx.restore();
  };
  // One arcsecond is as long on both axes, whatever the shape of the chart.
  const setSize = (plot) => {
    const { width, height } = plot.bbox;
    const perPixel = Math.max((xs[1] - xs[0]) / width, (ys[1] - ys[0]) / height);
    const about = ([low, high], pixels) => ({
      min: (low + high - perPixel * pixels) / 2,
      max: (low + high + perPixel * pixels) / 2,
    });
    queueMicrotask(() =>
      plot.batch(() => {
        plot.setScale("x", about(xs, width));
        plot.setScale("y", about(ys, height));
      }),
    );
  };
  let nearest = 0;
  const move = (plot, left, top) => {
    if (left < 0) return [left, top];
    const distances = x.value.map((_, at) =>
      Math.hypot(...position(plot, at).map((pixel, i) => pixel - [left, top][i])),
    );
    nearest = distances.indexOf(Math.min(...distances));
    return position(plot, nearest);
  };
  const options = {
    series: [{}, { paths: () => null, points: { show: false } }],
    axes: [numberAxis(labelOf(x), false), { ...numberAxis(labelOf(y)), size: 66, space: 56 }],
    scales: { x: { time: false } },
    cursor: {
      move,
      points: { show: false },
      drag: { x: false, setScale: false },
      bind: { dblclick: () => null },
    },
    hooks: { draw: [draw], setSize: [setSize] },
  };
  const describe = (at) =>
    `${isoText(x.time_s[at])}: x ${x.value[at].toFixed(4)}, y ${y.value[at].toFixed(4)} ${x.unit}`;
  const path = { count: x.value.length, pointed: () => nearest, position };
  addChart(parent, {
    name: "polhode",
    title: "The polhode: the path of the pole",
    data: [xs, ys],
    options,
    describe,
    path,
  });
}
