// Every zoom asks the server for that window, so detail appears as the span narrows.
import { clearCharts } from "./chart.js";
import { byId, followQuery, say } from "./page.js";
import { addAgainstTime, addPolhode, isoText } from "./panels.js";

const HOUR_S = 3600;
const DAY_S = 86400;
const form = byId("window");
const charts = byId("charts");
let shown = null;

const VIEWS = {
  all: ({ first_s, last_s }) => [first_s, last_s],
  months: ({ observed_s }) => [observed_s - 60 * DAY_S, observed_s + 60 * DAY_S],
  days: ({ observed_s }) => [observed_s - 2 * DAY_S, observed_s + 2 * DAY_S],
  in: () => moved(0.25, -0.25),
  out: () => moved(-0.5, 0.5),
  earlier: () => moved(-0.5, -0.5),
  later: () => moved(0.5, 0.5),
};

function moved(startWidths, stopWidths) {
  const widthS = shown.stop_s - shown.start_s;
  return [shown.start_s + startWidths * widthS, shown.stop_s + stopWidths * widthS];
}

// Rounded to dates that read well, and slid back inside the data.
function zoom(startS, stopS) {
  const unitS = stopS - startS > 20 * DAY_S ? DAY_S : stopS - startS > DAY_S ? HOUR_S : 60;
  const rounded = (seconds) => Math.round(seconds / unitS) * unitS;
  const widthS = Math.min(Math.max(rounded(stopS - startS), HOUR_S), shown.last_s - shown.first_s);
  const fromS = Math.max(shown.first_s, Math.min(rounded(startS), shown.last_s - widthS));
  go(Object.entries({ start: isoText(fromS), stop: isoText(fromS + widthS) }));
}

function show(answer) {
  shown = answer;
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

function view(name) {
  if (name === "recent" || !shown) go([]);
  else zoom(...VIEWS[name](shown));
}

for (const button of form.querySelectorAll("[data-view]"))
  button.addEventListener("click", () => view(button.dataset.view));
charts.addEventListener("dblclick", () => view("all"));
