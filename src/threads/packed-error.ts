import { HeadgateError } from "../core/errors.js";
import { describe } from "../core/options.js";

/** A thrown value that can be cloned. Cloning an error itself drops its name and its `code`. */
export type PackedError =
  | { value: unknown }
  | { base: string; hidden: Record<string, PackedError>; fields: Record<string, PackedError> };

/** Causes may form a cycle. */
const MAX_DEPTH = 8;
const HIDDEN = ["name", "message", "stack", "cause", "errors"];
const BASES = { TypeError, RangeError, SyntaxError, ReferenceError, URIError, HeadgateError };

export function packError(reason: unknown, depth = 0): PackedError {
  try {
    if (!(reason instanceof Error)) return { value: structuredClone(reason) };
    if (depth === MAX_DEPTH) return { value: String(reason) };
    const pack = (names: string[]): Record<string, PackedError> =>
      Object.fromEntries(
        names
          .filter((name) => name in reason)
          .map((name) => [name, packError(Reflect.get(reason, name), depth + 1)]),
      );
    const base = Object.entries(BASES).find(([, type]) => reason instanceof type)?.[0] ?? "Error";
    return { base, hidden: pack(HIDDEN), fields: pack([...Object.keys(reason), "code"]) };
  } catch {
    return { value: describe(reason) };
  }
}

export function unpackError(packed: PackedError): unknown {
  if ("value" in packed) return packed.value;
  const base = BASES[packed.base as keyof typeof BASES] ?? Error;
  const error: Error = Object.setPrototypeOf(new Error(), base.prototype);
  for (const properties of [packed.hidden, packed.fields]) {
    const flags = { enumerable: properties === packed.fields, writable: true, configurable: true };
    for (const [name, value] of Object.entries(properties)) {
      Object.defineProperty(error, name, { ...flags, value: unpackError(value) });
    }
  }
  return error;
}

export function notCloneable(cause: unknown): HeadgateError {
  const detail = cause instanceof Error ? cause.message : describe(cause);
  const message = `An event cannot be cloned to cross between threads: ${detail}`;
  return new HeadgateError("NOT_CLONEABLE", message, { cause });
}
