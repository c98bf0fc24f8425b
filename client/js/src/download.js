import { readAtMost } from "./bytes.js";
import { PolhodeError, refuse } from "./errors.js";
import { MAX_BYTES, isMessage } from "./message.js";

/** A page's relative addresses count from the page. @param {string | URL} source */
export function toUrl(source) {
  try {
    const url = new URL(source, globalThis.location?.href);
    if (url.protocol === "http:" || url.protocol === "https:") return url;
  } catch {
    // Refused below.
  }
  throw new PolhodeError("bad_argument", "the source is not an http or https URL. To load a file, pass its bytes");
}

/** @param {URL} url @param {AbortSignal} signal */
async function get(url, signal) {
  // A header of our own would need a preflight, which static hosts do not answer. The browser revalidates.
  const response = await fetch(url, { cache: "no-cache", signal });
  if (!response.ok || !response.body) {
    await response.body?.cancel();
    throw new PolhodeError("unavailable", `the server answered HTTP ${response.status}`);
  }
  const bytes = await readAtMost(response.body, MAX_BYTES);
  return bytes && isMessage(bytes) ? bytes : refuse("the answer is not a polhode message of at most 48 MiB");
}

/**
 * A URL names a single message or a server's tree. The likelier is tried first, and its error is reported.
 * @param {URL} url
 * @param {number} timeoutS
 * @param {AbortSignal} [cancel]
 */
export async function download(url, timeoutS, cancel) {
  if (url.username || url.password)
    throw new PolhodeError("bad_argument", "fetch takes no password in a URL. Download the message and pass its bytes");
  const below = new URL(url);
  below.pathname = url.pathname.replace(/\/?$/, "/v1/message");
  const [likely, other] = url.search || /\.[^/]*$/.test(url.pathname) ? [url, below] : [below, url];
  const deadline = AbortSignal.timeout(Math.min(Math.ceil(timeoutS * 1000), 2 ** 31 - 1));
  const signal = cancel ? AbortSignal.any([deadline, cancel]) : deadline;
  try {
    return await get(likely, signal).catch((first) => get(other, signal).catch(() => Promise.reject(first)));
  } catch (cause) {
    cancel?.throwIfAborted();
    if (cause instanceof PolhodeError) throw cause;
    const reason = deadline.aborted
      ? `no whole answer came within ${timeoutS} s`
      : "the request failed. The server may be down, or may not allow requests from this origin";
    throw new PolhodeError("unavailable", reason, { cause });
  }
}
