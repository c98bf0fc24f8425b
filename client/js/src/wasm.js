// The compiled module, which build.js embeds as the base64 of a zlib stream.
import { inflated } from "./bytes.js";

/* global EMBEDDED_WASM */

/**
 * What exports.c and polhode.h offer. Pointers are offsets into `memory`.
 * @typedef {{ memory: WebAssembly.Memory } & Record<string, (...values: (number | bigint)[]) => number>} Exports
 */

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

async function compile() {
  const stream = Uint8Array.from(atob(EMBEDDED_WASM), (character) => character.charCodeAt(0));
  return WebAssembly.compile(/** @type {import("./bytes.js").Bytes} */ (await inflated(stream, Infinity)));
}

/** A new instance. Each Earth has its own, so that the garbage collector frees its memory. */
export async function instantiate() {
  const instance = await WebAssembly.instantiate(await (compiled ??= compile()));
  return /** @type {Exports} */ (instance.exports);
}
