// What every page needs. Text enters a page only as text nodes, never as markup.

export const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
export const serverUrl = new URL("..", import.meta.url).href.replace(/\/$/, "");
export const shellQuoted = (/** @type {string} */ text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 */
export function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** @type {(headings: string[], rows: string[][]) => HTMLElement} */
export function table(headings, rows) {
  const head = element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)));
  const body = rows.map((row) =>
    element("tr", {}, ...row.map((text, at) => element("td", { "data-heading": headings[at] }, text))),
  );
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
}

/**
 * Shows the element if there is any text for it.
 * @type {(id: string, text: string | null | undefined) => void}
 */
export function say(id, text) {
  if (byId(id).textContent !== (text ?? "")) byId(id).textContent = text ?? "";
  byId(id).hidden = !text;
}

/**
 * The same for a list, with an item for each sentence.
 * @type {(id: string, sentences: string[]) => void}
 */
export function list(id, sentences) {
  if (byId(id).textContent !== sentences.join("")) {
    byId(id).replaceChildren(...sentences.map((text) => element("li", {}, text)));
  }
  byId(id).hidden = !sentences.length;
}

/** @param {unknown} error */
export const reasonOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {string} path */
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
  if (body.error) throw new Error(body.error, { cause: body.parameter });
  if (body.id) say("message-id", `Message ${body.id}`);
  return body;
}

/**
 * A page whose state is its query string, so that links and the Back button work.
 * Gives the function that goes to a new query.
 * @template Answer
 * @param {object} page
 * @param {HTMLFormElement} page.form
 * @param {string} page.path
 * @param {HTMLElement} page.busy
 * @param {(query: URLSearchParams) => void} page.fill
 * @param {(answer: Answer) => void} page.show
 * @param {() => void} page.hide
 */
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
      if (failed && field.getAttribute("name") === answer.cause) field.setAttribute("aria-invalid", "true");
      else field.removeAttribute("aria-invalid");
    }
    if (failed) hide();
    else show(answer);
    busy.removeAttribute("aria-busy");
  }
  /** @param {Iterable<[string, unknown]>} fields */
  function go(fields) {
    const texts = Array.from(fields, ([name, value]) => [name, String(value)]);
    const query = new URLSearchParams(texts.filter(([, text]) => text.trim()));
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

/** @type {(seconds: number) => string} */
export function duration(seconds) {
  if (seconds < 0) return `-${duration(-seconds)}`;
  const sizes = Object.entries({ days: 86400, hours: 3600, minutes: 60 });
  const [unit, size] = sizes.find(([, size]) => seconds >= 2 * size) ?? ["s", 1];
  return `${Math.floor(seconds / size)} ${unit}`;
}
