import { addChart, clearCharts } from "./chart.js";
import { byId, duration, element, getJson, say, serverUrl, shellQuoted, table } from "./page.js";
import { numberTicks } from "./ticks.js";

const REFRESH_MS = 15_000;
const RESIDUALS = {
  x_arcsec: ["x", "mas"],
  y_arcsec: ["y", "mas"],
  ut1_utc_s: ["UT1", "ms"],
  lod_s: ["LOD", "ms"],
};
let scoredId = null;

const ago = (seconds) => (seconds < 0 ? `in ${duration(-seconds)}` : `${duration(seconds)} ago`);
const figure = (value) => (typeof value === "number" ? String(Number(value.toPrecision(3))) : "unknown");
const card = (title, ...lines) =>
  element("div", {}, element("dt", {}, title), ...lines.map((line) => element("dd", {}, line)));

function showSummary({ healthy, problems, message, assembling, last_run: run, upstreams }) {
  const troubled = upstreams.filter((each) => each.last_error).length;
  const inUse = upstreams.filter((each) => each.in_use).length;
  const activity = assembling
    ? "A run is under way"
    : run.error
      ? "The last run failed"
      : "The last run ended well";
  say("verdict", healthy ? "well" : "not well");
  byId("verdict").className = `badge ${healthy ? "good" : "bad"}`;
  say("unwell", problems.join(" "));
  byId("summary").replaceChildren(
    card("Message made", message ? ago(message.age_s) : "none yet", activity),
    card(
      "Observed until",
      message?.last_observed_date ?? "unknown",
      message?.last_observed_date ? ago(message.observation_age_s) : "",
      message ? `Covers ${message.first_date} to ${message.last_date}` : "",
    ),
    card(
      "Upstreams in use",
      `${inUse} of ${upstreams.length}`,
      troubled ? `${troubled} with an error` : "None with an error",
    ),
  );
  say("run-error", run.error && `The last run failed: ${run.error}`);
  say("lost-history", run.lost_history);
  say("message-id", message && `Message ${message.id}`);
}

function residualText([name, value]) {
  const [label, unit] = RESIDUALS[name] ?? [];
  return label && value !== null
    ? `${label} ${(1000 * value).toFixed(3)} ${unit}`
    : `${name} ${figure(value)}`;
}

function upstreamSection(upstream) {
  const failing = upstream.failures > 0;
  const state = upstream.in_use ? (failing ? "failing, last good copy in use" : "in use") : "not in use";
  const residuals = Object.entries(upstream.residuals).map(residualText);
  const facts = {
    Holds: upstream.content,
    From: upstream.origin,
    Fetched: upstream.age_s === null ? "never" : ago(upstream.age_s),
    Observed: upstream.observation_age_s === null ? null : `until ${ago(upstream.observation_age_s)}`,
    Failures: upstream.failures_total
      ? `${upstream.failures} in a row, ${upstream.failures_total} in all`
      : null,
    "Last error": upstream.last_error ?? "none",
    Warning: upstream.warning,
    Outliers: upstream.outliers,
    Residuals: residuals.join("\n") || "none",
  };
  const lines = Object.entries(facts).filter(([, text]) => text);
  const marked = (name) => ({
    class: { "Last error": upstream.last_error && "bad", Warning: "doubtful" }[name] ?? "",
  });
  const badge = element("span", { class: `badge ${upstream.in_use && !failing ? "good" : "bad"}` }, state);
  const list = element(
    "dl",
    {},
    ...lines.flatMap(([name, text]) => [element("dt", {}, name), element("dd", marked(name), text)]),
  );
  return element("section", {}, element("h3", {}, upstream.name, " ", badge), list);
}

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

function addErrors(forecasts, name, title, label) {
  const days = Array.from(
    { length: Math.max(2, ...forecasts.map((each) => each[name].length)) },
    (_, at) => at + 1,
  );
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

function showForecasts({ leads, forecasts, unreadable }) {
  const scored = `Forecasts sampled from the archive (${forecasts.length}) against the observations in the current message. Leads count from each forecast's last observation. Figures are root mean squares.`;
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
    lead.days,
    lead.count,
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
    const status = await getJson("v1/status");
    showSummary(status);
    byId("upstreams").replaceChildren(...status.upstreams.map(upstreamSection));
    showConnection(status.public_keys);
    if (status.message && status.message.id !== scoredId) {
      showForecasts(await getJson("private/forecasts"));
      scoredId = status.message.id;
    }
    say("problem", "");
  } catch (error) {
    say("verdict", "");
    say("problem", `${error.message} What follows may be out of date.`);
  }
  setTimeout(refresh, REFRESH_MS);
}

refresh();
