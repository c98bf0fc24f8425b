import { byId, followQuery, say, serverUrl, shellQuoted, table } from "./page.js";

const DECIMALS = { arcsec: 7, s: 8 };
const MATRIX_DECIMALS = 15;
const form = byId("query");

function enableFrames() {
  form.source.disabled = form.target.disabled = form.quantity.value !== "matrix";
}

function fill(query) {
  const quantity = query.get("source") || query.get("target") ? "matrix" : "eop";
  const defaults = { quantity, source: "itrs", target: "gcrs" };
  for (const field of form.querySelectorAll("[name]")) {
    const text = query.get(field.name) || (defaults[field.name] ?? "");
    field.value = field.options ? text.toLowerCase() : text;
  }
  enableFrames();
}

function show({ names, units, rows, count, warning, path, python }) {
  const cell = (value, at) =>
    typeof value === "number"
      ? value.toFixed(DECIMALS[units[names[at]]] ?? MATRIX_DECIMALS)
      : (value ?? "unknown");
  const cells = rows.map((row) => row.map(cell));
  byId("table").classList.toggle("single", count === 1);
  byId("table").replaceChildren(
    count === 1
      ? table(
          ["name", "value"],
          names.map((name, at) => [name, cells[0][at]]),
        )
      : table(names, cells),
  );
  const total = `${count.toLocaleString("en")} ${count === 1 ? "epoch" : "epochs"}`;
  say("count", rows.length < count ? `The first ${rows.length} of ${total}` : total);
  say("warning", warning && `Note: ${warning}.`);
  byId("csv").href = `${path}&format=csv`;
  byId("json").href = path;
  // The checked query, in which "now" has become a time, so that the link gives this result later too.
  byId("link").href = `calculator?${path.split("?")[1].replace(/^time=/, "start=")}`;
  say("python", `${python.before}\n\nearth = polhode.load(${JSON.stringify(serverUrl)})\n${python.after}`);
  say("curl", `curl ${shellQuoted(`${serverUrl}/${path}&format=csv`)}`);
  byId("result").hidden = false;
}

form.quantity.addEventListener("change", enableFrames);
followQuery({
  form,
  path: "private/calculator",
  busy: byId("result"),
  fill,
  show,
  hide: () => (byId("result").hidden = true),
});
