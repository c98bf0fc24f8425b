/** The Earth's orientation, with the same bits as the Python and C libraries. */

/**
 * An instant: a `Date`, ISO 8601 text, or a bigint of TAI nanoseconds since 1970 as `Earth.taiNs` gives it.
 * Text is UTC unless a scale follows, as in `"2024-03-01T06:00 TT"`.
 */
export type Time = Date | string | bigint;

export type Frame =
  | "itrf93" | "itrs" | "pef" | "tirs" | "tod" | "teme" | "cirs"
  | "tod76" | "mod76" | "fk5" | "mod" | "eme2000" | "dgrs" | "gcrs";

export type Scale = "utc" | "tai" | "tt" | "tdb" | "gps" | "ut1" | "bdt" | "galileo" | "glonass" | "tcg" | "tcb";

export type Vector = [x: number, y: number, z: number];

export interface LoadOptions {
  /** Public keys, each `ed25519:` and 64 hex digits. One of them must have signed the message. */
  keys?: string | readonly string[];
  /** The deadline of the whole download, in seconds. The default is 30. */
  timeoutS?: number;
  /** A message that was made more seconds ago than this is refused. By default there is no limit. */
  maxAgeS?: number;
  /** Cancels the download. */
  signal?: AbortSignal;
  /** Told of a URL with old data, and once of a UTC time past the leap seconds. The default is `console.warn`. */
  onWarning?: (text: string) => void;
}

export interface Options {
  /**
   * Whether to include H(t), the daily and half-daily terms of a few nanoradians. By default matrices and
   * states include them, while EOP and sidereal time, like the published tables, do not.
   */
  harmonics?: boolean;
}

export interface MatrixOptions extends Options {
  /** 0 for the matrix, or 1 or 2 for its derivative per SI second. */
  derivative?: 0 | 1 | 2;
}

/** As in the IERS Conventions (2010), chapter 5. NaN means that the message does not say. */
export interface Parameters {
  /** The pole, positive towards Greenwich. */
  xArcsec: number;
  /** The pole, positive towards 90 degrees west. */
  yArcsec: number;
  /** UT1 - UTC. */
  ut1UtcS: number;
  /** UT1 - TAI. */
  ut1TaiS: number;
  /** The length of the day less 86400 s. */
  lodS: number;
  /** The celestial pole's offset in X from IAU 2006/2000A. */
  dxArcsec: number;
  /** The same in Y. */
  dyArcsec: number;
}

export interface Eop extends Parameters {
  /** TAI - UTC. */
  taiUtcS: number;
  /** One-sigma errors. */
  sigma: Parameters;
  /** Of the pole and UT1. */
  status: "final" | "rapid" | "predicted" | "extrapolated";
}

export interface Info {
  /** When the message was made. */
  made: Date;
  /** When its successor is due, if it says. */
  nextDue: Date | null;
  /** The span of the data, in TAI nanoseconds. */
  first: bigint;
  last: bigint;
  /** Later epochs are predicted. */
  lastObserved: bigint;
}

/** One message, ready for use. It never changes, and needs no closing. Its methods throw `PolhodeError`. */
export interface Earth {
  /** 64 hex digits that name the data. Record them with a result. */
  readonly id: string;
  readonly info: Info;

  /** The rotation from `source` (by default `"itrs"`) to `target` (`"gcrs"`): nine numbers, by rows. */
  matrix(t: Time, source?: Frame, target?: Frame, options?: MatrixOptions): number[];

  /** The same for many times, one matrix after another. */
  matrices(times: ArrayLike<Time>, source?: Frame, target?: Frame, options?: MatrixOptions): Float64Array;

  /** A position in any unit of length, and its velocity in that unit per second, in another frame. */
  transform(
    t: Time, r: ArrayLike<number>, v: ArrayLike<number>, source?: Frame, target?: Frame, options?: Options,
  ): { r: Vector; v: Vector };

  /** The Earth orientation parameters, with their sigmas and status. */
  eop(t: Time, options?: Options): Eop;

  /** Greenwich sidereal time (by default apparent), or the Earth rotation angle: radians from 0 to 2 pi. */
  siderealTime(t: Time, kind?: "apparent" | "mean" | "rotation angle", options?: Options): number;

  /** Nanoseconds of TAI since 1970-01-01T00:00:00 TAI. */
  taiNs(t: Time): bigint;

  /** What the clock of a scale (by default UTC) reads, as `"2016-12-31T23:59:60.500"`. */
  iso(t: Time, scale?: Scale): string;
}

export type ErrorCode =
  | "bad_argument" | "bad_time" | "out_of_range" | "bad_message" | "bad_signature"
  | "unavailable" | "stale" | "no_memory";

export class PolhodeError extends Error {
  constructor(code: ErrorCode, message: string, options?: ErrorOptions);
  readonly code: ErrorCode;
}

/**
 * Reads and checks a message: its bytes, or the URL of a server, a static mirror or a message file.
 *
 * ```js
 * const earth = await load("eop.polhode");
 * earth.matrix("2024-03-01T06:00:00", "itrs", "gcrs");
 * ```
 */
export function load(
  source: string | URL | ArrayBuffer | ArrayBufferView | Blob,
  options?: LoadOptions,
): Promise<Earth>;
