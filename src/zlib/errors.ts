import { HeadgateError } from "../core/helpers/errors.js";

export function corrupt(format: string, problem: string, options?: ErrorOptions): HeadgateError {
  return new HeadgateError("CORRUPT", `The ${format} data is damaged: ${problem}`, options);
}

export function truncated(format: string): HeadgateError {
  return new HeadgateError("TRUNCATED", `The ${format} data is cut short`);
}

/** Runs a library's decoder, and reports whatever it throws as damage. */
export function decoding(format: string, decode: () => void): void {
  try {
    decode();
  } catch (cause) {
    throw corrupt(format, cause instanceof Error ? cause.message : String(cause), { cause });
  }
}
