import { HeadgateError } from "../core/helpers/errors.js";

/** Counts output, and throws as soon as it is more than `limit`. */
export function outputCounter(limit: number): <P extends Uint8Array>(piece: P) => P {
  let total = 0;
  return (piece) => {
    if ((total += piece.length) <= limit) return piece;
    const message = `The inflated data is longer than maxOutputBytes (${limit})`;
    throw new HeadgateError("LIMIT_EXCEEDED", message);
  };
}
