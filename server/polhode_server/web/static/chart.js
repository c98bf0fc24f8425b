// A chart in a figure that follows the page's width and colours, and can be read by pointer or keyboard.
import { drawAxes } from "./drawing.js";
import { element } from "./page.js";

const LEAST_DRAG_PX = 4;
const STRIDES_ACROSS = 20; // presses of an arrow key, with Shift, that cross a chart
/** @type {Set<{ parent: HTMLElement, redraw: () => void, observer: ResizeObserver }>} */
const charts = new Set();

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () =>
  charts.forEach(({ redraw }) => redraw()),
);

/** @type {(node: HTMLElement, sides: Record<string, number>) => void} */
function place(node, sides) {
  for (const [side, px] of Object.entries(sides)) node.style.setProperty(side, `${px}px`);
  node.hidden = false;
}

/** @type {(parent: HTMLElement, chart: Chart) => void} */
export function addChart(parent, { name, title, x, y, draw, describe, onZoom }) {
  const isPath = "values" in y;
  const reading = element("span", { class: "reading", "aria-live": "polite" });
  const canvas = element("canvas", {});
  const [upright, level, selection] = ["upright", "level", "selection"].map((kind) =>
    element("div", { class: kind, hidden: "" }),
  );
  const inside = element("div", { class: "inside" }, upright, level, selection);
  const label = `${title}: ${x.label} and ${y.label}`;
  const area = element(
    "div",
    { class: "chart", tabindex: "0", role: "img", "aria-label": label },
    canvas,
    inside,
  );
  const caption = element("figcaption", {}, title, reading);
  const figure = element("figure", { id: `chart-${name}`, class: isPath ? "tall" : "" }, caption, area);
  parent.append(figure);

  /** @type {ReturnType<typeof drawAxes>} */
  let frame;
  let width = 0;
  let index = -1;
  function redraw() {
    width = area.clientWidth;
    if (!width) return;
    frame = drawAxes(canvas, width, isPath ? Math.min(width, 470) : 200, { x, y, sameScale: isPath });
    draw(frame.pen);
    place(inside, frame.box);
    read(index);
  }
  /** @param {number} at */
  const position = (at) => [
    frame.left(x.values[at]) - frame.box.left,
    y.values ? frame.top(y.values[at]) - frame.box.top : 0,
  ];
  /** @param {number} at */
  function read(at) {
    index = at;
    reading.textContent = at < 0 ? "" : describe(at);
    upright.hidden = level.hidden = true;
    if (at < 0) return;
    const [left, top] = position(at);
    place(upright, { left });
    if (isPath) place(level, { top });
  }

  area.addEventListener("keydown", (event) => {
    const last = x.values.length - 1;
    const step = event.shiftKey ? Math.ceil(last / STRIDES_ACROSS) : 1;
    /** @type {Record<string, number>} */
    const moves = { ArrowLeft: index - step, ArrowRight: index + step, Home: 0, End: last };
    if (!(event.key in moves)) return;
    event.preventDefault();
    read(Math.max(0, Math.min(last, moves[event.key])));
  });
  /** @param {PointerEvent} event */
  function readNearest({ offsetX, offsetY }) {
    const distances = x.values.map((_, at) => {
      const [left, top] = position(at);
      return Math.hypot(left - offsetX, isPath ? top - offsetY : 0);
    });
    read(distances.indexOf(Math.min(...distances)));
  }
  inside.addEventListener("pointerdown", readNearest);
  inside.addEventListener("pointermove", readNearest);
  // A finger leaves as soon as it has tapped, and its reading must stay.
  inside.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && read(-1));
  if (onZoom) zoomByDragging(inside, selection, x.range, onZoom);

  const observer = new ResizeObserver(() => area.clientWidth !== width && requestAnimationFrame(redraw));
  observer.observe(figure);
  charts.add({ parent, redraw, observer });
  redraw();
}

/** @type {(inside: HTMLElement, selection: HTMLElement, range: Interval, onZoom: OnZoom) => void} */
function zoomByDragging(inside, selection, [low, high], onZoom) {
  /** @type {number | null} */
  let startPx = null;
  /** @type {(fromPx: number, event: PointerEvent) => number[]} */
  const ends = (fromPx, { offsetX }) =>
    [fromPx, Math.max(0, Math.min(inside.clientWidth, offsetX))].sort((a, b) => a - b);
  inside.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    startPx = event.offsetX;
    inside.setPointerCapture(event.pointerId);
  });
  inside.addEventListener("pointermove", (event) => {
    if (startPx === null) return;
    const [left, right] = ends(startPx, event);
    place(selection, { left, width: right - left });
  });
  inside.addEventListener("pointerup", (event) => {
    if (startPx === null) return;
    const [left, right] = ends(startPx, event);
    const value = (/** @type {number} */ px) => low + ((high - low) * px) / inside.clientWidth;
    if (right - left > LEAST_DRAG_PX) onZoom(value(left), value(right));
  });
  inside.addEventListener("lostpointercapture", () => {
    startPx = null;
    selection.hidden = true;
  });
}

/** @param {HTMLElement} parent */
export function clearCharts(parent) {
  for (const chart of charts) {
    if (chart.parent !== parent) continue;
    chart.observer.disconnect();
    charts.delete(chart);
  }
  parent.replaceChildren();
}
