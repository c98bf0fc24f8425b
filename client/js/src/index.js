import { download, toUrl } from "./download.js";
import { Earth } from "./earth.js";
import { PolhodeError } from "./errors.js";
import { readMessage } from "./message.js";
import { instantiate } from "./wasm.js";

export { PolhodeError };

// The Python library's figures.
const STALLED_DAYS = 8;
const OBSERVATION_AGE_DAYS = 45;
const DAY_MS = 86_400_000;

/** Without the query, which may hold a secret. @param {URL} url */
const nameOf = (url) => url.origin + url.pathname;

/**
 * No new message long after one was promised, or new messages with no new observations.
 * @param {string} name
 * @param {import("../polhode.js").Info} info
 * @param {(text: string) => void} warn
 */
function warnIfStalled(name, { nextDue, lastObserved }, warn) {
  const ageDays = (Date.now() - Number(lastObserved) / 1e6) / DAY_MS;
  if (ageDays > OBSERVATION_AGE_DAYS || (nextDue && Date.now() > nextDue.getTime() + STALLED_DAYS * DAY_MS))
    warn(`${name} has stopped advancing: its last observation is ${Math.round(ageDays)} days old`);
}

/** The keys in hex. @param {string | readonly string[] | undefined} keys */
function trustedKeys(keys) {
  if (keys === undefined) return [];
  const words = [keys]
    .flat()
    .join("\n")
    .toLowerCase()
    .replace(/#.*|[,;]/g, " ")
    .trim()
    .split(/\s+/);
  if (!words.every((word) => /^ed25519:[0-9a-f]{64}$/.test(word)))
    throw new PolhodeError("bad_argument", '`keys` must hold public keys: "ed25519:" and 64 hex digits');
  return words.map((word) => word.slice(-64));
}

/** A copy, so that the caller cannot change what is being checked. @param {unknown} source */
async function bytesOf(source) {
  if (source instanceof Blob) return new Uint8Array(await source.arrayBuffer());
  if (source instanceof ArrayBuffer) return new Uint8Array(source).slice();
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength).slice();
  throw new PolhodeError("bad_argument", "the source must be a URL or the bytes of a message");
}

/** @type {typeof import("../polhode.js").load} */
export async function load(source, options = {}) {
  const { keys, timeoutS = 30, maxAgeS = Infinity, signal, onWarning = console.warn, ...unknown } = options;
  // A misspelt `keys` would silently leave the signature unchecked.
  for (const name in unknown) throw new PolhodeError("bad_argument", `load has no option "${name}"`);
  if (!(timeoutS > 0 && maxAgeS > 0)) throw new PolhodeError("bad_argument", "timeoutS and maxAgeS must be above 0");
  if (!globalThis.crypto?.subtle)
    throw new PolhodeError(
      "unavailable",
      "checking a message needs Web Crypto: serve the page over HTTPS or from localhost",
    );
  const trusted = trustedKeys(keys);
  const url = typeof source === "string" || source instanceof URL ? toUrl(source) : null;
  try {
    const message = await readMessage(await (url ? download(url, timeoutS, signal) : bytesOf(source)), trusted);
    const ageS = Math.round(Date.now() / 1000 - message.madeUnixS);
    if (ageS > maxAgeS) throw new PolhodeError("stale", `the message is ${ageS} s old, and maxAgeS is ${maxAgeS}`);
    const earth = new Earth(await instantiate(), message, onWarning);
    if (url) warnIfStalled(nameOf(url), earth.info, onWarning);
    return earth;
  } catch (error) {
    if (url && error instanceof PolhodeError) error.message = `${nameOf(url)}: ${error.message}`;
    throw error;
  }
}
