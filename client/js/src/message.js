// A message's envelope, head and parts, as docs/message-format.md specifies them. The limits on the tables
// inside the parts are applied by the C library's code, in WebAssembly.
import { crc32, fromHex, inflated, joined, toHex } from "./bytes.js";
import { PolhodeError, refuse } from "./errors.js";
import { Fields, unpack } from "./unpack.js";

/** @typedef {import("./bytes.js").Bytes} Bytes */
/** @typedef {{ section: number, columns: Bytes[], number: number, includesNutation: boolean }} Piece */
/** @typedef {{ id: string, madeUnixS: number, nextDueUnixS: number | null, pieces: Piece[] }} Message */

export const MAX_BYTES = 48 * 2 ** 20;
const MAX_HEAD_BYTES = 2 ** 19;
const MAX_PARTS = 2048;
const MAX_SIGNATURES = 16;
const MAX_VALUES = 50_000;
const MAX_VALUES_IN_PART = 256;
const MAX_UNIX_S = 9e9;
const MAX_MJD = 1e6;
const MAGIC = "a7706f6c686f6465"; // the MessagePack of "polhode"
const SIGNED_PREFIX = new TextEncoder().encode("polhode message 1\n");
const TABLE_COLUMNS = ["step_ns", "value_rad", "sigma_rad", "status"];
// In the order of client/c/src/tables.h.
const SECTIONS = Object.entries({
  rotation: TABLE_COLUMNS,
  offsets: TABLE_COLUMNS,
  harmonics: ["phase_rad", "frequency_rad_s", "acceleration_rad_s2", "amplitude_rad", "amplitude_rate_rad_s"],
  leaps: ["start_mjd", "offset_s", "drift_s_per_day"],
  early_pole: ["mjd_ut1", "value_rad", "sigma_rad"],
});

/** @typedef {{ Uint8Array: Bytes, String: string, BigInt: bigint, Boolean: boolean, Array: unknown[] }} Types */
const TYPES = { Uint8Array, String, BigInt, Boolean, Array };

/**
 * @template {keyof Types} Name
 * @param {Fields} fields
 * @param {string} key
 * @param {Name} type
 */
function field(fields, key, type) {
  const value = fields.get(key);
  if (value?.constructor !== TYPES[type]) refuse(`the field "${key}" is missing or has the wrong type`);
  return /** @type {Types[Name]} */ (value);
}

/** @param {unknown} value @param {string} key */
function asMap(value, key) {
  return value instanceof Fields ? value : refuse(`the field "${key}" holds something other than a map`);
}

/** @param {Fields} fields @param {string} key @param {number} limit */
function number(fields, key, limit) {
  const value = fields.get(key);
  const isValid = (typeof value === "bigint" || typeof value === "number") && Math.abs(Number(value)) <= limit;
  return isValid ? Number(value) : refuse(`the field "${key}" is missing or is not a number within its limit`);
}

/** @param {Fields} fields @param {string} key @param {number} limit */
function optionalNumber(fields, key, limit) {
  return (fields.get(key) ?? null) === null ? null : number(fields, key, limit);
}

/** @param {Bytes} bytes */
async function sha256(bytes) {
  return toHex(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)));
}

/** Whether bytes start as a message does, of any version. @param {Bytes} bytes */
export function isMessage(bytes) {
  return bytes[0] > 0x80 && bytes[0] < 0x90 && toHex(bytes.subarray(1, 9)) === MAGIC;
}

/** @param {Bytes} bytes */
function openEnvelope(bytes) {
  if (!bytes.length) refuse("not a polhode message: it is empty");
  if (!isMessage(bytes)) refuse("not a polhode message. `polhode export` makes one from other EOP files");
  if (bytes[9] > 1 && bytes[9] < 0x80) refuse(`it is in message format ${bytes[9]}. Upgrade polhode`);
  if (bytes.length > MAX_BYTES) refuse("it is over the limit of 48 MiB for a message");
  const checksum = bytes.slice(-4);
  if (crc32(bytes.subarray(0, -4)) !== new DataView(checksum.buffer).getUint32(0, true))
    refuse("the message is cut or altered: its checksum is wrong. Fetch or copy it again");
  const envelope = unpack(bytes, MAX_VALUES);
  const stored = field(envelope, "crc32", "Uint8Array");
  if (field(envelope, "polhode", "BigInt") !== 1n || stored.length !== 4 || toHex(stored) !== toHex(checksum))
    refuse("the message does not start with a known version and end with its checksum");
  return envelope;
}

/** @param {string} key @param {Bytes} signature @param {Bytes} head */
async function verify(key, signature, head) {
  try {
    const imported = await crypto.subtle.importKey("raw", fromHex(key), "Ed25519", false, ["verify"]);
    return await crypto.subtle.verify("Ed25519", imported, signature, joined([SIGNED_PREFIX, head]));
  } catch (cause) {
    if (!(cause instanceof Error) || cause.name !== "NotSupportedError") return false;
    throw new PolhodeError("bad_signature", "this browser cannot check Ed25519 signatures. Use a newer one", { cause });
  }
}

/** @param {Fields} envelope @param {Bytes} head @param {string[]} trusted */
async function checkSignatures(envelope, head, trusted) {
  const entries = field(envelope, "signatures", "Array").map((entry) => asMap(entry, "signatures"));
  if (entries.length > MAX_SIGNATURES) refuse(`it has more than ${MAX_SIGNATURES} signatures`);
  const signatures = new Map();
  for (const entry of entries.filter((each) => each.has("ed25519"))) {
    const key = field(entry, "key", "Uint8Array");
    signatures.set(key.length === 32 && toHex(key), field(entry, "ed25519", "Uint8Array"));
  }
  if (!trusted.length) return;
  const claimed = trusted.filter((key) => signatures.has(key));
  for (const key of claimed) if (await verify(key, signatures.get(key), head)) return;
  throw new PolhodeError(
    "bad_signature",
    claimed.length
      ? `the signature of ed25519:${claimed[0]} does not fit the message`
      : "the message is not signed by any of the trusted keys",
  );
}

/** @param {Fields} head */
function checkInputs(head) {
  for (const input of field(head, "inputs", "Array").map((entry) => asMap(entry, "inputs"))) {
    for (const key of ["name", "origin", "sha256"]) field(input, key, "String");
    optionalNumber(input, "fetched_unix_s", MAX_UNIX_S);
    for (const key of ["first_mjd", "last_mjd"]) optionalNumber(input, key, MAX_MJD);
  }
}

/** The size of each part, by its digest in hex. @param {Fields} head */
function listedParts(head) {
  /** @type {Map<string, number>} */
  const sizes = new Map();
  let bytesLeft = MAX_BYTES;
  for (const entry of field(head, "parts", "Array")) {
    const [digest, size] = Array.isArray(entry) ? entry : [];
    const isValid = digest instanceof Uint8Array && digest.length === 32 && typeof size === "bigint" && size > 0;
    if (!isValid || sizes.has(toHex(digest))) refuse("the head must list each part once, by digest and size");
    sizes.set(toHex(digest), Number(size));
    bytesLeft -= Number(size);
  }
  if (sizes.size > MAX_PARTS || bytesLeft < 0) refuse(`the message is over the limit of ${MAX_PARTS} parts or 48 MiB`);
  return sizes;
}

/** @param {Fields} part @returns {Piece[]} */
function piecesOf(part) {
  return SECTIONS.flatMap(([key, columns], section) => {
    if (!part.has(key)) return [];
    const fields = asMap(part.get(key), key);
    const piece = { section, columns: columns.map((name) => field(fields, name, "Uint8Array")) };
    if (key === "leaps")
      return { ...piece, number: Number(field(fields, "expires_mjd", "BigInt")), includesNutation: false };
    if (key !== "harmonics") return { ...piece, number: 0, includesNutation: false };
    field(fields, "name", "String");
    const includesNutation = field(fields, "includes_nutation", "Boolean");
    return { ...piece, number: number(fields, "reference_tt_s", Infinity), includesNutation };
  });
}

/** @param {Fields} envelope @param {Map<string, number>} sizes */
async function readParts(envelope, sizes) {
  const stored = asMap(envelope.get("parts") ?? new Fields(), "parts");
  if (stored.size || [...stored.binary.values()].some((stream) => !(stream instanceof Uint8Array)))
    refuse('the field "parts" does not map digests to bytes');
  const parts = [...sizes].map(async ([digest, size]) => {
    const stream = /** @type {Bytes | undefined} */ (stored.binary.get(digest));
    if (!stream) refuse("it is the head of a message without all its parts. Fetch the whole message");
    const content = await inflated(stream, size);
    if (content?.length !== size || (await sha256(content)) !== digest)
      refuse(`the part ${digest.slice(0, 12)} is cut or altered: it does not match its digest`);
    return piecesOf(unpack(content, MAX_VALUES_IN_PART));
  });
  return (await Promise.all(parts)).flat();
}

/**
 * Checks and reads a whole message.
 * @param {Bytes} bytes
 * @param {string[]} trusted Public keys in hex. If there are any, one of them must have signed.
 * @returns {Promise<Message>}
 */
export async function readMessage(bytes, trusted) {
  const envelope = openEnvelope(bytes);
  const content = field(envelope, "head", "Uint8Array");
  await checkSignatures(envelope, content, trusted);
  if (content.length > MAX_HEAD_BYTES) refuse("its head is over the limit of 512 KiB");
  const head = unpack(content, MAX_VALUES);
  checkInputs(head);
  return {
    id: await sha256(content),
    madeUnixS: number(head, "made_unix_s", MAX_UNIX_S),
    nextDueUnixS: optionalNumber(head, "next_due_unix_s", MAX_UNIX_S),
    pieces: await readParts(envelope, listedParts(head)),
  };
}
