import { addChart, clearCharts } from "./chart.js";
import {
  byId,
  duration,
  element,
  getJson,
  list,
  reasonOf,
  say,
  serverUrl,
  shellQuoted,
  table,
} from "./page.js";
import { numberTicks } from "./ticks.js";

const REFRESH_MS = 15_000;
const VERDICT_COLOURS = { well: "good", degraded: "doubtful", "not well": "bad" };
const STATES = {
  good: { text: "in use", colour: "good" },
  frozen: { text: "frozen", colour: "bad" },
  failing: { text: "failing, last good copy in use", colour: "doubtful" },
  unused: { text: "not in use", colour: "bad" },
};
/** @type {Record<string, string[]>} */
const RESIDUALS = {
  x_arcsec: ["x", "mas"],
  y_arcsec: ["y", "mas"],
  ut1_utc_s: ["UT1", "ms"],
  lod_s: ["LOD", "ms"],
};
let scoredId = "";

/** @param {number} seconds */
const ago = (seconds) => (seconds < 0 ? `in ${duration(-seconds)}` : `${duration(seconds)} ago`);
/** @param {number | null} value */
const figure = (value) => (typeof value === "number" ? String(Number(value.toPrecision(3))) : "unknown");
/** @type {(title: string, ...lines: string[]) => HTMLElement} */
const card = (title, ...lines) =>
  element("div", {}, element("dt", {}, title), ...lines.map((line) => element("dd", {}, line)));

/** @param {Status} status */
function showVerdict({ verdict, problems, warnings, outlook }) {
  say("verdict", verdict);
  byId("verdict").className = `badge ${VERDICT_COLOURS[verdict]}`;
  list("problems", problems);
  list("warnings", warnings);
  say("outlook", outlook);
  Object.assign(byId("banner"), { className: `banner ${VERDICT_COLOURS[verdict]}`, hidden: false });
}

/** @param {Status} status */
function showSummary({ message, assembling, last_run: run, upstreams }) {
  const troubled = upstreams.filter((each) => each.state !== "good").length;
  const inUse = upstreams.filter((each) => each.in_use).length;
  const lastRun = run.error ? "The last run failed" : "The last run ended well";
  const observedS = message?.observation_age_s ?? null;
  byId("summary").replaceChildren(
    card(
      "Message made",
      message ? ago(message.age_s) : "none yet",
      assembling ? "A run is under way" : lastRun,
    ),
    card(
      "Observed until",
      message?.last_observed_date ?? "unknown",
      observedS === null ? "" : ago(observedS),
      message ? `Covers ${message.first_date} to ${message.last_date}` : "",
    ),
    card("Upstreams in use", `${inUse} of ${upstreams.length}`, `${troubled || "None"} in trouble`),
  );
  say("message-id", message && `Message ${message.id}`);
}

/** @param {[string, number | null]} residual */
function residualText([name, value]) {
  const [label, unit] = RESIDUALS[name] ?? [];
  return label && value !== null
    ? `${label} ${(1000 * value).toFixed(3)} ${unit}`
    : `${name} ${figure(value)}`;
}

/** @type {(upstream: Upstream, nowUnixS: number) => HTMLElement} */
function upstreamSection(upstream, nowUnixS) {
  const { checked_unix_s: checkedS, next_check_unix_s: nextS, observation_age_s: observedS } = upstream;
  const facts = {
    Holds: upstream.content,
    From: upstream.origin,
    Fetched: upstream.age_s === null ? "never" : ago(upstream.age_s),
    Observed: observedS === null ? null : `until ${ago(observedS)}`,
    Frozen: upstream.frozen,
    "Last check": checkedS === null ? "none yet" : ago(nowUnixS - checkedS),
    "Next check": nextS !== null && nextS > nowUnixS ? ago(nowUnixS - nextS) : "due now",
    Failures: upstream.failures_total && `${upstream.failures} in a row, ${upstream.failures_total} in all`,
    "Last error": upstream.last_error ?? "none",
    Warning: upstream.warning,
    Outliers: upstream.outliers,
    Residuals: Object.entries(upstream.residuals).map(residualText).join("\n") || "none",
  };
  /** @type {Record<string, string>} */
  const colours = { Frozen: "bad", "Last error": upstream.last_error ? "bad" : "", Warning: "doubtful" };
  const lines = Object.entries(facts).flatMap(([name, fact]) =>
    fact ? [element("dt", {}, name), element("dd", { class: colours[name] ?? "" }, String(fact))] : [],
  );
  const { text, colour } = STATES[upstream.state];
  const badge = element("span", { class: `badge ${colour}` }, text);
  return element("section", {}, element("h3", {}, upstream.name, " ", badge), element("dl", {}, ...lines));
}

/** @param {string[]} keys */
function showConnection(keys) {
  const signed =
    "Messages are signed. Compare the public key with one that the operator gave you by another route.";
  say(
    "key-note",
    keys.length ? signed : "This server does not sign its messages: only the connection to it protects them.",
  );
  const keyword = keys.length ? `, keys=${JSON.stringify(keys)}` : "";
  say("python", `import polhode\n\nearth = polhode.load(${JSON.stringify(serverUrl)}${keyword})`);
  const keyLine = keys.length ? `\nexport POLHODE_KEYS=${shellQuoted(keys.join(","))}` : "";
  say("shell", `export POLHODE_URL=${shellQuoted(serverUrl)}${keyLine}`);
}

/** @type {(forecasts: Scores["forecasts"], name: "pole_mas" | "ut1_ms", title: string, label: string) => void} */
function addErrors(forecasts, name, title, label) {
  const days = Array.from(
    { length: Math.max(2, ...forecasts.map((each) => each[name].length)) },
    (_, at) => at + 1,
  );
  /** @param {number} at */
  const describe = (at) => {
    const due = forecasts.filter((each) => at < each[name].length);
    const worst = due.sort((a, b) => Math.abs(b[name][at]) - Math.abs(a[name][at]))[0];
    return worst ? `Day ${days[at]}: at worst ${figure(worst[name][at])}, from ${worst.from}` : "";
  };
  const errors = forecasts.flatMap((each) => each[name]);
  const [low, high] = [Math.min(0, ...errors), Math.max(0, ...errors)];
  const margin = 0.05 * (high - low) || 1;
  addChart(byId("charts"), {
    name,
    title,
    x: { label: "lead (days)", range: [0, days.length], ticks: numberTicks(56), values: days },
    y: { label, range: [low - margin, high + margin], ticks: numberTicks(26) },
    draw: (pen) => forecasts.forEach((each) => pen.line(days, each[name], { name: "predicted", width: 1 })),
    describe,
  });
}

/** @param {Scores} scores */
function showForecasts({ leads, forecasts, unreadable }) {
  const scored = `Forecasts from the archive (${forecasts.length} of them) are compared with the observations in the current message. The lead is the time since a forecast's last observation. Each figure is a root mean square.`;
  const none =
    "No forecast in the archive has come due yet. The first will, once a newer observation arrives.";
  say(
    "forecast-note",
    (forecasts.length ? scored : none) +
      (unreadable ? ` Archived messages that could not be read: ${unreadable}.` : ""),
  );
  const headings = [
    "lead (days)",
    "forecasts",
    "pole error (mas)",
    "its sigma (mas)",
    "UT1 error (ms)",
    "its sigma (ms)",
  ];
  const rows = leads.map((lead) => [
    String(lead.days),
    String(lead.count),
    ...[lead.pole_mas, lead.pole_sigma_mas, lead.ut1_ms, lead.ut1_sigma_ms].map(figure),
  ]);
  byId("leads").replaceChildren(table(headings, rows));
  byId("leads").hidden = !forecasts.length;
  clearCharts(byId("charts"));
  if (!forecasts.length) return;
  addErrors(forecasts, "pole_mas", "Pole: distance from the observed", "error (mas)");
  addErrors(forecasts, "ut1_ms", "UT1: forecast less observed", "error (ms)");
}

async function refresh() {
  try {
    /** @type {Status} */
    const status = await getJson("v1/status");
    showVerdict(status);
    showSummary(status);
    byId("upstreams").replaceChildren(
      ...status.upstreams.map((each) => upstreamSection(each, status.now_unix_s)),
    );
    showConnection(status.public_keys);
    if (status.message && status.message.id !== scoredId) {
      showForecasts(await getJson("private/forecasts"));
      scoredId = status.message.id;
    }
    say("problem", "");
  } catch (error) {
    say("verdict", "");
    say("problem", `${reasonOf(error)} What follows may be out of date.`);
  }
  setTimeout(refresh, REFRESH_MS);
}

refresh();
