// A chart's picture on a canvas: its axes, and a pen that draws in their units.

const FONT = "12px system-ui, sans-serif";
const MARGIN_PX = { top: 8, right: 38, bottom: 48 };
const LABEL_PX = 18;
const TICK_PX = 4;

/** @param {string} name */
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
/** @param {Interval} range */
const span = ([low, high]) => high - low;

/**
 * Draws the axes. Gives the box inside them, in CSS pixels, and the pen.
 * @param {HTMLCanvasElement} canvas
 * @param {number} width
 * @param {number} height
 * @param {{ x: Axis, y: Axis, sameScale: boolean }} axes
 */
export function drawAxes(canvas, width, height, { x, y, sameScale }) {
  [canvas.width, canvas.height] = [width, height].map((px) => Math.round(px * devicePixelRatio));
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, { font: FONT, textBaseline: "middle", lineJoin: "round" });

  const box = { left: 0, width: 0, top: MARGIN_PX.top, height: height - MARGIN_PX.top - MARGIN_PX.bottom };
  const texts = y.ticks(y.range, box.height / span(y.range)).map((tick) => tick.text);
  box.left = LABEL_PX + Math.max(48, ...texts.map((text) => 14 + context.measureText(text).width));
  box.width = width - box.left - MARGIN_PX.right;
  const [xs, ys] = sameScale ? widened(x.range, y.range, box) : [x.range, y.range];
  const pxPerUnit = [box.width / span(xs), box.height / span(ys)];
  const left = (/** @type {number} */ value) => box.left + (value - xs[0]) * pxPerUnit[0];
  const top = (/** @type {number} */ value) => box.top + (ys[1] - value) * pxPerUnit[1];

  context.fillStyle = colour("quiet");
  context.textAlign = "center";
  context.fillText(x.label, box.left + box.width / 2, height - LABEL_PX / 2);
  context.save();
  context.rotate(-Math.PI / 2);
  context.fillText(y.label, -box.top - box.height / 2, LABEL_PX / 2);
  context.restore();
  // A line one pixel wide then covers one row of pixels.
  const crisp = (/** @type {number} */ px) => Math.round(px) + 0.5;
  for (const { value, text } of x.ticks(xs, pxPerUnit[0])) {
    context.moveTo(crisp(left(value)), box.top);
    context.lineTo(crisp(left(value)), box.top + box.height + TICK_PX);
    context.fillText(text, left(value), box.top + box.height + 4 * TICK_PX);
  }
  context.textAlign = "right";
  for (const { value, text } of y.ticks(ys, pxPerUnit[1])) {
    context.moveTo(box.left - TICK_PX, crisp(top(value)));
    context.lineTo(box.left + box.width, crisp(top(value)));
    context.fillText(text, box.left - 2 * TICK_PX, top(value));
  }
  context.strokeStyle = colour("rule");
  context.stroke();

  context.beginPath();
  context.rect(box.left, box.top, box.width, box.height);
  context.clip();
  return { box, left, top, pen: penFor(context, left, top, pxPerUnit) };
}

/**
 * The ranges about the same middles, with one unit as long on both axes.
 * @type {(xs: Interval, ys: Interval, box: { width: number, height: number }) => Interval[]}
 */
function widened(xs, ys, box) {
  const unitsPerPx = Math.max(span(xs) / box.width, span(ys) / box.height);
  /** @type {(range: Interval, px: number) => Interval} */
  const about = ([low, high], px) => [(low + high - unitsPerPx * px) / 2, (low + high + unitsPerPx * px) / 2];
  return [about(xs, box.width), about(ys, box.height)];
}

/**
 * The points, as x and y, of each unbroken stretch of values.
 * @type {(xs: number[], ys: Values) => number[][][]}
 */
function stretches(xs, ys) {
  /** @type {number[][][]} */
  const found = [];
  ys.forEach((y, at) => {
    if (y === null) return;
    if (!at || ys[at - 1] === null) found.push([]);
    found[found.length - 1].push([xs[at], y]);
  });
  return found;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {(x: number) => number} left
 * @param {(y: number) => number} top
 * @param {number[]} pxPerUnit
 * @returns {Pen}
 */
function penFor(context, left, top, pxPerUnit) {
  /** @param {number[][]} points */
  const trace = (points) => points.forEach(([x, y]) => context.lineTo(left(x), top(y)));
  /** @param {string} name */
  const fill = (name) => {
    context.fillStyle = colour(name);
    context.fill();
  };
  return {
    line(xs, ys, { name, width, dash = [] }) {
      Object.assign(context, { strokeStyle: colour(name), lineWidth: width });
      context.setLineDash(dash);
      for (const points of stretches(xs, ys)) {
        context.beginPath();
        const [[x, y]] = points;
        if (points.length === 1) context.arc(left(x), top(y), width, 0, 2 * Math.PI);
        else trace(points);
        context.stroke();
      }
    },
    band(xs, lows, highs, name) {
      const floors = stretches(xs, lows); // the two have the same gaps
      stretches(xs, highs).forEach((ceiling, at) => {
        context.beginPath();
        trace([...ceiling, ...floors[at].reverse()]);
        fill(name);
      });
    },
    ellipses(each, name) {
      context.beginPath();
      for (const [x, y, xRadius, yRadius] of each) {
        context.moveTo(left(x + xRadius), top(y));
        context.ellipse(left(x), top(y), xRadius * pxPerUnit[0], yRadius * pxPerUnit[1], 0, 0, 2 * Math.PI);
      }
      fill(name);
    },
  };
}
