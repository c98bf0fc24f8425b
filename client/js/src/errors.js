export class PolhodeError extends Error {
  /**
   * @param {import("../polhode.js").ErrorCode} code
   * @param {string} message
   * @param {ErrorOptions} [options]
   */
  constructor(code, message, options) {
    super(message, options);
    this.name = "PolhodeError";
    this.code = code;
  }
}

/**
 * Refuses a message.
 * @param {string} reason
 * @returns {never}
 */
export function refuse(reason) {
  throw new PolhodeError("bad_message", reason);
}
