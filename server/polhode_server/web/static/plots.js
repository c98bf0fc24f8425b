// Every zoom asks the server for that window, so detail appears as the span narrows.
import { clearCharts } from "./chart.js";
import { byId, followQuery, say } from "./page.js";
import { addAgainstTime, addPolhode, isoText } from "./panels.js";

const HOUR_S = 3600;
const DAY_S = 86400;
const form = /** @type {HTMLFormElement} */ (byId("window"));
const charts = byId("charts");
/**
 * The last answer, with the window that was last asked for: a press need not wait for the one before.
 * @type {Plots | null}
 */
let view = null;

/** @type {Record<string, (view: Plots) => Interval>} */
const VIEWS = {
  all: ({ first_s, last_s }) => [first_s, last_s],
  months: ({ observed_s }) => [observed_s - 60 * DAY_S, observed_s + 60 * DAY_S],
  days: ({ observed_s }) => [observed_s - 2 * DAY_S, observed_s + 2 * DAY_S],
  in: moved(0.25, -0.25),
  out: moved(-0.5, 0.5),
  earlier: moved(-0.5, -0.5),
  later: moved(0.5, 0.5),
};

/** @type {(startWidths: number, stopWidths: number) => (view: Plots) => Interval} */
function moved(startWidths, stopWidths) {
  return ({ start_s, stop_s }) => {
    const widthS = stop_s - start_s;
    return [start_s + startWidths * widthS, stop_s + stopWidths * widthS];
  };
}

/**
 * Rounded to dates that read well, and slid back inside the data.
 * @type {OnZoom}
 */
function zoom(startS, stopS) {
  if (!view) return;
  const unitS = stopS - startS > 20 * DAY_S ? DAY_S : stopS - startS > DAY_S ? HOUR_S : 60;
  const rounded = (/** @type {number} */ seconds) => Math.round(seconds / unitS) * unitS;
  const widthS = Math.min(Math.max(rounded(stopS - startS), HOUR_S), view.last_s - view.first_s);
  const fromS = Math.max(view.first_s, Math.min(rounded(startS), view.last_s - widthS));
  view = { ...view, start_s: fromS, stop_s: fromS + widthS };
  go(Object.entries({ start: isoText(view.start_s), stop: isoText(view.stop_s) }));
}

/** @param {Plots} answer */
function show(answer) {
  view = answer;
  form.start.value = isoText(answer.start_s);
  form.stop.value = isoText(answer.stop_s);
  const scrolled = scrollY;
  clearCharts(charts);
  addPolhode(charts, answer.panels.x, answer.panels.y);
  for (const [name, panel] of Object.entries(answer.panels)) {
    addAgainstTime(charts, name, panel, [answer.start_s, answer.stop_s], zoom);
  }
  say("notes", answer.notes.join(" "));
  scrollTo(0, scrolled);
}

const go = followQuery({
  form,
  path: "private/plots",
  busy: charts,
  fill(query) {
    for (const name of ["start", "stop"]) form[name].value = query.get(name) ?? "";
  },
  show,
  hide() {
    clearCharts(charts);
    say("notes", "");
  },
});

/** @param {string} name */
function changeView(name) {
  if (name === "recent" || !view) return go([]);
  const [startS, stopS] = VIEWS[name](view);
  zoom(startS, stopS);
}

for (const button of form.querySelectorAll("[data-view]")) {
  button.addEventListener("click", () => changeView(button.getAttribute("data-view") ?? ""));
}
charts.addEventListener("dblclick", () => changeView("all"));
