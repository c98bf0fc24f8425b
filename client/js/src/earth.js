// The functions of polhode.h, with JavaScript's habits.
import { PolhodeError, refuse } from "./errors.js";

/** @import * as api from "../polhode.js" */

/** Numbers in the order of polhode.h's enumerations. @param {string} names */
const numbered = (names) => new Map(names.split(",").map((name, number) => [name, number]));
const FRAMES = numbered("itrf93,itrs,pef,tirs,tod,teme,cirs,tod76,mod76,fk5,mod,eme2000,dgrs,gcrs");
const SCALES = numbered("utc,tai,tt,tdb,gps,ut1,bdt,galileo,glonass,tcg,tcb");
const SIDEREAL_KINDS = numbered("apparent,mean,rotation angle");
/** @type {api.Eop["status"][]} */
const EOP_STATUSES = ["final", "rapid", "predicted", "extrapolated"];
/** @type {Record<number, api.ErrorCode>} */
const ERROR_CODES = { 1: "bad_argument", 2: "bad_time", 3: "out_of_range", 5: "bad_message", 9: "no_memory" };
const UNKNOWN_LEAPS = 4;

// The scratch space holds a batch of epochs, then their matrices or any other result, then a time's text.
const BATCH = 256;
const MAX_TEXT_BYTES = 128;
const SCRATCH_BYTES = 8 * 10 * BATCH + MAX_TEXT_BYTES;

/** @param {string} text @returns {never} */
function badArgument(text) {
  throw new PolhodeError("bad_argument", text);
}

/** @param {Map<string, number>} numbers @param {string} name @param {string} what */
function numberOf(numbers, name, what) {
  return numbers.get(name) ?? badArgument(`"${name}" is not ${what}: use one of ${[...numbers.keys()].join(", ")}`);
}

/** @param {string} source @param {string} target */
function routeBetween(source, target) {
  return { source, target, from: numberOf(FRAMES, source, "a frame"), to: numberOf(FRAMES, target, "a frame") };
}

/** The polhode_flags. @param {api.Options | undefined} options */
function flagsOf(options) {
  return options?.harmonics === undefined ? 0 : options.harmonics ? 1 : 2;
}

/** @param {Float64Array} row @returns {api.Parameters} */
function parametersIn([xArcsec, yArcsec, ut1UtcS, ut1TaiS, lodS, dxArcsec, dyArcsec]) {
  return { xArcsec, yArcsec, ut1UtcS, ut1TaiS, lodS, dxArcsec, dyArcsec };
}

/** @param {ArrayLike<number>} r @param {ArrayLike<number>} v */
function stateOf(r, v) {
  if (r?.length !== 3 || v?.length !== 3)
    badArgument("a position and a velocity must each be an array of three numbers");
  return [r[0], r[1], r[2], v[0], v[1], v[2]];
}

/** @implements {api.Earth} */
export class Earth {
  #wasm;
  #handle;
  #epochsAt;
  #resultsAt;
  #textAt;
  #epochs = new BigInt64Array();
  #results = new Float64Array();
  #route = routeBetween("itrs", "gcrs");
  /** @type {((text: string) => void) | null} */
  #warn;

  /**
   * @param {import("./wasm.js").Exports} wasm
   * @param {import("./message.js").Message} message
   * @param {(text: string) => void} onWarning
   */
  constructor(wasm, message, onWarning) {
    this.#wasm = wasm;
    this.#warn = onWarning;
    this.#epochsAt = this.#allocate(SCRATCH_BYTES);
    this.#resultsAt = this.#epochsAt + 8 * BATCH;
    this.#textAt = this.#resultsAt + 8 * 9 * BATCH;
    for (const { section, columns, number, includesNutation } of message.pieces) {
      columns.forEach((column, index) => {
        const at = this.#allocate(column.length);
        new Uint8Array(wasm.memory.buffer).set(column, at);
        wasm.set_column(index, at, column.length);
      });
      this.#accept(wasm.add_piece(section, number, Number(includesNutation)));
    }
    this.#accept(wasm.make_earth());
    this.#handle = wasm.get_earth();
    wasm.write_span(this.#epochsAt);
    this.#keepViews();
    const [first, last, lastObserved] = this.#epochs;
    const nextDue = message.nextDueUnixS === null ? null : new Date(message.nextDueUnixS * 1000);
    this.id = message.id;
    this.info = Object.freeze({ made: new Date(message.madeUnixS * 1000), nextDue, first, last, lastObserved });
  }

  /** @type {api.Earth["matrix"]} */
  matrix(t, source = "itrs", target = "gcrs", options) {
    this.#setEpoch(0, t);
    this.#check(this.#fillMatrices(1, source, target, options), t);
    const m = this.#results;
    return [m[0], m[1], m[2], m[3], m[4], m[5], m[6], m[7], m[8]];
  }

  /** @type {api.Earth["matrices"]} */
  matrices(times, source = "itrs", target = "gcrs", options) {
    if (typeof times !== "object" || !(times?.length >= 0)) badArgument("`times` must be an array");
    const all = new Float64Array(9 * times.length);
    for (let start = 0; start < times.length; start += BATCH) {
      const count = Math.min(BATCH, times.length - start);
      for (let i = 0; i < count; i++) this.#setEpoch(i, times[start + i]);
      this.#check(this.#fillMatrices(count, source, target, options), "one of the times");
      all.set(this.#results.subarray(0, 9 * count), 9 * start);
    }
    return all;
  }

  /** @type {api.Earth["transform"]} */
  transform(t, r, v, source = "itrs", target = "gcrs", options) {
    const { from, to } = this.#routeOf(source, target);
    this.#setEpoch(0, t);
    this.#results.set(stateOf(r, v));
    const at = this.#resultsAt;
    this.#check(this.#wasm.polhode_transform(this.#handle, from, to, flagsOf(options), 1, this.#epochsAt, at, at), t);
    const state = this.#results;
    return { r: [state[0], state[1], state[2]], v: [state[3], state[4], state[5]] };
  }

  /** @type {api.Earth["eop"]} */
  eop(t, options) {
    this.#setEpoch(0, t);
    this.#check(this.#wasm.polhode_eop(this.#handle, flagsOf(options), 1, this.#epochsAt, this.#resultsAt), t);
    const row = this.#results; // a polhode_eop_row: 15 doubles and the status
    const status = EOP_STATUSES[new Int32Array(row.buffer, this.#resultsAt + 8 * 15, 1)[0]];
    return { ...parametersIn(row), taiUtcS: row[7], sigma: parametersIn(row.subarray(8)), status };
  }

  /** @type {api.Earth["siderealTime"]} */
  siderealTime(t, kind = "apparent", options) {
    const number = numberOf(SIDEREAL_KINDS, kind, "a kind of sidereal time");
    this.#setEpoch(0, t);
    const flags = flagsOf(options);
    this.#check(this.#wasm.polhode_sidereal_time(this.#handle, number, flags, 1, this.#epochsAt, this.#resultsAt), t);
    return this.#results[0];
  }

  /** @type {api.Earth["taiNs"]} */
  taiNs(t) {
    this.#setEpoch(0, t);
    return this.#epochs[0];
  }

  /** @type {api.Earth["iso"]} */
  iso(t, scale = "utc") {
    const number = numberOf(SCALES, scale, "a time scale");
    this.#check(this.#wasm.polhode_format_time(this.#handle, number, this.taiNs(t), this.#textAt), t);
    return this.#text(this.#textAt);
  }

  /**
   * The last route is kept, since looking up two names takes a tenth of a call.
   * @param {string} source
   * @param {string} target
   */
  #routeOf(source, target) {
    if (source !== this.#route.source || target !== this.#route.target) this.#route = routeBetween(source, target);
    return this.#route;
  }

  /** @param {number} count @param {string} source @param {string} target @param {api.MatrixOptions} [options] */
  #fillMatrices(count, source, target, options) {
    const { from, to } = this.#routeOf(source, target);
    const flags = flagsOf(options);
    const order = options?.derivative ?? 0;
    if (order === 0)
      return this.#wasm.polhode_matrix(this.#handle, from, to, flags, count, this.#epochsAt, this.#resultsAt);
    if (order !== 1 && order !== 2) badArgument("`derivative` must be 0, 1 or 2");
    return this.#wasm.polhode_matrix_rate(this.#handle, from, to, flags, order, count, this.#epochsAt, this.#resultsAt);
  }

  /** @param {number} index @param {api.Time} t */
  #setEpoch(index, t) {
    const at = this.#epochsAt + 8 * index;
    if (t instanceof Date) {
      this.#check(this.#wasm.from_unix_ms(t.getTime(), at), t);
    } else if (typeof t === "string") {
      const room = new Uint8Array(this.#wasm.memory.buffer, this.#textAt, MAX_TEXT_BYTES).fill(0);
      const fits = new TextEncoder().encodeInto(t, room.subarray(0, -1)).read === t.length && !t.includes("\0");
      if (!fits) room[0] = 0; // the empty text is no time either
      this.#check(this.#wasm.polhode_parse_time(this.#handle, this.#textAt, at), t.slice(0, MAX_TEXT_BYTES));
    } else if (typeof t === "bigint" && BigInt.asIntN(64, t) === t) {
      this.#epochs[index] = t;
    } else {
      badArgument(
        "a time must be a Date, ISO 8601 text or a bigint of TAI nanoseconds. For Date.now(), use new Date()",
      );
    }
  }

  /** Follows every call into the module. @param {number} status @param {api.Time} t */
  #check(status, t) {
    this.#keepViews();
    if (!status) return;
    const subject = t instanceof Date ? (t.toJSON() ?? t) : t;
    const text = `${subject}: ${this.#text(this.#wasm.polhode_status_text(status))}`;
    if (status === UNKNOWN_LEAPS) {
      // Later, so that a handler which uses this Earth cannot overwrite the result.
      const warn = this.#warn;
      if (warn) queueMicrotask(() => warn(text));
      this.#warn = null;
      return;
    }
    const code = ERROR_CODES[status];
    const span =
      code === "out_of_range" ? ` They cover ${this.#date(this.info.first)} to ${this.#date(this.info.last)}.` : "";
    throw new PolhodeError(code, text + span);
  }

  /** @param {bigint} taiNs */
  #date(taiNs) {
    return new Date(Number(taiNs / 1_000_000n)).toJSON().slice(0, 10);
  }

  /** When the module's memory grows, the old views of it become empty. */
  #keepViews() {
    if (this.#results.length) return;
    this.#epochs = new BigInt64Array(this.#wasm.memory.buffer, this.#epochsAt, BATCH);
    this.#results = new Float64Array(this.#wasm.memory.buffer, this.#resultsAt, 9 * BATCH);
  }

  /** @param {number} size */
  #allocate(size) {
    const at = this.#wasm.allocate(size);
    if (!at) throw new PolhodeError("no_memory", "there is not enough memory");
    return at;
  }

  /** @param {number} reason A pointer to the reason for refusing the message, or 0. */
  #accept(reason) {
    if (reason) refuse(this.#text(reason));
  }

  /** @param {number} at */
  #text(at) {
    const bytes = new Uint8Array(this.#wasm.memory.buffer, at);
    return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
  }
}
