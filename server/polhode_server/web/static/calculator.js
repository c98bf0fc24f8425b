import { byId, element, followQuery, say, serverUrl, shellQuoted, table } from "./page.js";

/** @type {Record<string, number>} */
const DECIMALS = { arcsec: 7, s: 8 };
const MATRIX_DECIMALS = 15;
const FIELDS = ["start", "stop", "step", "scale", "quantity", "source", "target", "harmonics"];
const form = /** @type {HTMLFormElement} */ (byId("query"));

/** @param {string} name */
const field = (name) => /** @type {HTMLInputElement | HTMLSelectElement} */ (form.elements.namedItem(name));

function enableFrames() {
  field("source").disabled = field("target").disabled = field("quantity").value !== "matrix";
}

/** @param {URLSearchParams} query */
function fill(query) {
  const quantity = query.get("source") || query.get("target") ? "matrix" : "eop";
  /** @type {Record<string, string>} */
  const defaults = { quantity, source: "itrs", target: "gcrs" };
  for (const name of FIELDS) {
    const text = query.get(name) || (defaults[name] ?? "");
    field(name).value = field(name) instanceof HTMLSelectElement ? text.toLowerCase() : text;
  }
  enableFrames();
}

/**
 * An address may spell a choice in a way that its list lacks, as ECEF for ITRS.
 * @param {Calculation["choices"]} choices
 */
function fillUnlisted(choices) {
  for (const [name, value] of Object.entries(choices)) {
    const choice = /** @type {HTMLSelectElement} */ (field(name));
    if (choice.selectedIndex < 0) choice.value = String(value);
  }
}

/**
 * One epoch: its matrix as three rows of three, if it has one, and the rest as a list.
 * @param {string[]} names
 * @param {string[]} texts
 */
function showOne(names, texts) {
  const pairs = names.map((name, at) => [name, texts[at]]);
  const rows = ["m1", "m2", "m3"].map((row) => pairs.filter(([name]) => name.startsWith(row)));
  const cells = rows.map((row) => row.map(([, text]) => element("td", {}, text)));
  byId("matrix").replaceChildren(...cells.map((row) => element("tr", {}, ...row)));
  const rest = pairs.filter((pair) => !rows.flat().includes(pair));
  byId("table").replaceChildren(table(["name", "value"], rest));
}

/** @param {Calculation} answer */
function show({ names, units, rows, count, warning, choices, path, python }) {
  fillUnlisted(choices);
  const cells = rows.map((row) =>
    row.map((value, at) =>
      typeof value === "number"
        ? value.toFixed(DECIMALS[units[names[at]]] ?? MATRIX_DECIMALS)
        : (value ?? "unknown"),
    ),
  );
  const [source, target] = [choices.source, choices.target].map((name) => name?.toUpperCase());
  say("frames", source && `The matrix M rotates from ${source} to ${target}: r(${target}) = M r(${source}).`);
  byId("matrix").hidden = !source || count > 1;
  byId("table").classList.toggle("single", count === 1);
  if (count === 1) showOne(names, cells[0]);
  else byId("table").replaceChildren(table(names, cells));
  const total = `${count.toLocaleString("en")} ${count === 1 ? "epoch" : "epochs"}`;
  say("count", rows.length < count ? `The first ${rows.length} of ${total}` : total);
  say("warning", warning && `Note: ${warning}.`);
  byId("csv").setAttribute("href", `${path}&format=csv`);
  byId("json").setAttribute("href", path);
  // The checked query, in which "now" has become a time, so that the link gives this result later too.
  byId("link").setAttribute("href", `calculator?${path.split("?")[1].replace(/^time=/, "start=")}`);
  say("python", python.split("ADDRESS").join(JSON.stringify(serverUrl)));
  say("curl", `curl ${shellQuoted(`${serverUrl}/${path}&format=csv`)}`);
  byId("result").hidden = false;
}

field("quantity").addEventListener("change", enableFrames);
followQuery({
  form,
  path: "private/calculator",
  busy: byId("result"),
  fill,
  show,
  hide: () => (byId("result").hidden = true),
});
