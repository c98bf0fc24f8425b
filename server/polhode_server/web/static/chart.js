// A uPlot chart in a figure that follows the page's width and colours, and can be read by keyboard.
import { element } from "./page.js";

const FONT = "12px system-ui, sans-serif";
const darkMode = matchMedia("(prefers-color-scheme: dark)");
const charts = new Set();

// uPlot calls this at each drawing, so a change of colour scheme needs only a redraw.
export const colour = (name) => () =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
darkMode.addEventListener("change", () => charts.forEach(({ plot }) => plot.redraw(false, true)));

export function axis(label, more = {}) {
  const rule = { stroke: colour("rule"), width: 1 };
  return {
    label,
    font: FONT,
    labelFont: FONT,
    labelSize: 18,
    size: 30,
    stroke: colour("quiet"),
    grid: rule,
    ticks: { ...rule, size: 4 },
    ...more,
  };
}

// With the decimals that the ticks need, and as wide as they are.
export function numberAxis(label, upright = true) {
  const values = (plot, ticks, index, space, step) => {
    const decimals = (step.toFixed(12).replace(/0+$/, "").split(".")[1] ?? "").length;
    return ticks.map((tick) => tick.toFixed(decimals));
  };
  const size = (plot, texts) =>
    Math.max(48, 14 + 7.5 * Math.max(0, ...(texts ?? []).map((text) => text.length)));
  return axis(label, upright ? { values, size } : { values, space: 56 });
}

// `describe(index)` gives the text for the point under the cursor. A curve that is no function of x
// comes with a `path`: its count of points, the one pointed at, and where each lies.
export function addChart(parent, { name, title, data, options, describe, path = null }) {
  const tall = path !== null;
  const reading = element("span", { class: "reading", "aria-live": "polite" });
  const area = element("div", {
    tabindex: 0,
    role: "img",
    "aria-label": `${title}: ${options.axes.map((each) => each.label).join(" and ")}`,
  });
  const figure = element(
    "figure",
    { id: `chart-${name}`, class: tall ? "tall" : "" },
    element("figcaption", {}, title, reading),
    area,
  );
  parent.append(figure);
  const size = () => ({ width: area.clientWidth, height: tall ? Math.min(area.clientWidth, 470) : 200 });
  const read = (index) =>
    (reading.textContent = index === null || index === undefined ? "" : describe(index));
  const hooks = {
    ...options.hooks,
    setCursor: [(plot) => read(path && plot.cursor.left >= 0 ? path.pointed() : plot.cursor.idx)],
  };
  const plot = new uPlot(
    { ...size(), legend: { show: false }, padding: [8, 38, 0, 0], ...options, hooks },
    data,
    area,
  );
  const observer = new ResizeObserver(
    () => area.clientWidth && area.clientWidth !== plot.width && plot.setSize(size()),
  );
  observer.observe(figure);
  let index = -1;
  area.addEventListener("keydown", (event) => {
    const last = (path?.count ?? data[0].length) - 1;
    const step = Math.ceil(last / 100);
    const wanted = { ArrowLeft: index - step, ArrowRight: index < 0 ? 0 : index + step, Home: 0, End: last }[
      event.key
    ];
    if (wanted === undefined) return;
    event.preventDefault();
    index = Math.max(0, Math.min(last, wanted));
    const [left, top] = path?.position(plot, index) ?? [plot.valToPos(data[0][index], "x"), 0];
    plot.setCursor({ left, top });
    read(index);
  });
  charts.add({ parent, plot, observer });
}

export function clearCharts(parent) {
  for (const chart of charts) {
    if (chart.parent !== parent) continue;
    chart.observer.disconnect();
    chart.plot.destroy();
    charts.delete(chart);
  }
  parent.replaceChildren();
}
