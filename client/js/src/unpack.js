// MessagePack within the format's limits. General decoders bound neither the depth nor the number of values,
// and do not tell an integer from a float.
import { toHex } from "./bytes.js";
import { refuse } from "./errors.js";

const MAX_ITEMS = 4096;
const MAX_DEPTH = 16;
const UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** A map. Its binary keys are in `binary`, as hex. @extends {Map<string, unknown>} */
export class Fields extends Map {
  /** @type {Map<string, unknown>} */
  binary = new Map();
}

/**
 * One map that fills `bytes`. Integers become bigints, and floats numbers.
 * @param {Uint8Array} bytes
 * @param {number} maxValues
 */
export function unpack(bytes, maxValues) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;

  /** Passes some bytes, and gives their offset. @param {number} size */
  function skip(size) {
    if (size > bytes.length - at) throw new RangeError("cut");
    return (at += size) - size;
  }

  /** @param {number} size */
  const take = (size) => bytes.subarray(skip(size), at);
  /** Of 2 ** power bytes. @param {number} power */
  const unsigned = (power) => take(1 << power).reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  /** @param {number} power */
  const length = (power) => Number(unsigned(power));

  /** @param {boolean} isMap @param {number} size @param {number} depth */
  function container(isMap, size, depth) {
    if (size > MAX_ITEMS || (maxValues -= 1 + size) < 0 || depth === MAX_DEPTH) throw new RangeError("too large");
    if (!isMap) return Array.from({ length: size }, () => value(depth + 1));
    const fields = new Fields();
    while (size--) {
      const key = value(depth + 1);
      if (typeof key === "string") fields.set(key, value(depth + 1));
      else if (key instanceof Uint8Array) fields.binary.set(key.length === 32 ? toHex(key) : "", value(depth + 1));
      else throw new TypeError("a key is neither text nor bytes");
    }
    return fields;
  }

  /** @param {number} depth @returns {unknown} */
  function value(depth) {
    const tag = bytes[skip(1)];
    if (tag < 0x80 || tag >= 0xe0) return BigInt.asIntN(8, BigInt(tag));
    if (tag < 0xa0) return container(tag < 0x90, tag & 15, depth);
    if (tag < 0xc0) return UTF8.decode(take(tag & 31));
    if (tag === 0xc0) return null;
    if (tag === 0xc2 || tag === 0xc3) return tag === 0xc3;
    if (tag >= 0xc4 && tag <= 0xc6) return take(length(tag - 0xc4));
    if (tag === 0xca) return view.getFloat32(skip(4));
    if (tag === 0xcb) return view.getFloat64(skip(8));
    if (tag >= 0xcc && tag <= 0xcf) return unsigned(tag - 0xcc);
    if (tag >= 0xd0 && tag <= 0xd3) return BigInt.asIntN(8 << (tag - 0xd0), unsigned(tag - 0xd0));
    if (tag >= 0xd9 && tag <= 0xdb) return UTF8.decode(take(length(tag - 0xd9)));
    if (tag >= 0xdc) return container(tag >= 0xde, length(1 + (tag & 1)), depth);
    throw new TypeError("an extension type");
  }

  try {
    const document = value(0);
    if (document instanceof Fields && at === bytes.length) return document;
  } catch {
    // Every fault gets the one reason below.
  }
  return refuse("it does not hold valid MessagePack within the format's limits");
}
