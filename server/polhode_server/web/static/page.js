// What every page needs. Text enters a page only as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);
export const serverUrl = new URL("..", import.meta.url).href.replace(/\/$/, "");
export const shellQuoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function table(headings, rows) {
  const head = element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)));
  const cell = (text, at) => element("td", { "data-heading": headings[at] }, text);
  const body = rows.map((row) => element("tr", {}, ...row.map(cell)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
}

// Shows the element if there is any text for it.
export function say(id, text) {
  if (byId(id).textContent !== (text ?? "")) byId(id).textContent = text ?? "";
  byId(id).hidden = !text;
}

export async function getJson(path) {
  let response;
  try {
    response = await fetch(path, { signal: AbortSignal.timeout(60_000) });
  } catch {
    throw new Error("The server does not answer.");
  }
  const body = await response
    .json()
    .catch(() => ({ error: `The server's answer (${response.status}) cannot be read.` }));
  if (body.error) throw Object.assign(new Error(body.error), { parameter: body.parameter });
  if (body.id) say("message-id", `Message ${body.id}`);
  return body;
}

// A page whose state is its query string, so that links and the Back button work.
// Gives the function that goes to a new query.
export function followQuery({ form, path, busy, fill, show, hide }) {
  let latest = 0;
  async function load() {
    const turn = ++latest;
    fill(new URLSearchParams(location.search));
    busy.setAttribute("aria-busy", "true");
    const answer = await getJson(path + location.search).catch((error) => error);
    if (turn !== latest) return;
    const failed = answer instanceof Error;
    say("problem", failed ? answer.message : "");
    for (const field of form.elements) {
      if (failed && field.name === answer.parameter) field.setAttribute("aria-invalid", "true");
      else field.removeAttribute("aria-invalid");
    }
    if (failed) hide();
    else show(answer);
    busy.removeAttribute("aria-busy");
  }
  function go(fields) {
    const query = new URLSearchParams([...fields].filter(([, value]) => value.trim()));
    history.pushState(null, "", `?${query.toString().replaceAll("%3A", ":")}`);
    load();
  }
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    go(new FormData(form));
  });
  addEventListener("popstate", load);
  load();
  return go;
}

export function duration(seconds) {
  if (seconds < 0) return `-${duration(-seconds)}`;
  const [size, unit] = [
    [86400, "days"],
    [3600, "hours"],
    [60, "minutes"],
  ].find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit}`;
}
