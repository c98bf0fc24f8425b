/** @typedef {Uint8Array<ArrayBuffer>} Bytes */

/** @param {Uint8Array} bytes */
export function toHex(bytes) {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @param {string} hex */
export function fromHex(hex) {
  return Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

/** @param {Uint8Array[]} chunks */
export function joined(chunks) {
  const all = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    all.set(chunk, at);
    at += chunk.length;
  }
  return all;
}

/**
 * A stream's bytes, or null as soon as they exceed `limit`.
 * @param {ReadableStream<Uint8Array>} stream
 * @param {number} limit
 */
export async function readAtMost(stream, limit) {
  const reader = stream.getReader();
  const chunks = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    if ((limit -= next.value.length) < 0) {
      await reader.cancel();
      return null;
    }
    chunks.push(next.value);
  }
  return joined(chunks);
}

/**
 * The content of a zlib stream, or null if it is damaged or longer than `limit`.
 * @param {Bytes} compressed
 * @param {number} limit
 */
export async function inflated(compressed, limit) {
  // Browsers expand a whole chunk before any of it can be counted, and deflate can expand a thousandfold.
  const CHUNK_BYTES = 16384;
  let at = 0;
  const chunks = new ReadableStream({
    pull: (queue) =>
      at < compressed.length ? queue.enqueue(compressed.subarray(at, (at += CHUNK_BYTES))) : queue.close(),
  });
  const content = await readAtMost(chunks.pipeThrough(new DecompressionStream("deflate")), limit).catch(() => null);
  // Browsers refuse bytes after the stream's checksum, but Node 20 ignores them.
  return content?.length && adler32(content) === new DataView(compressed.slice(-4).buffer).getUint32(0)
    ? content
    : null;
}

/** RFC 1950, section 8.2. @param {Uint8Array} bytes */
function adler32(bytes) {
  let [low, high] = [1, 0];
  for (let i = 0; i < bytes.length; i++) high = (high + (low = (low + bytes[i]) % 65521)) % 65521;
  return high * 65536 + low;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/**
 * zlib's CRC-32 (RFC 1952, section 8), which no browser offers.
 * @param {Uint8Array} bytes
 */
export function crc32(bytes) {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}
