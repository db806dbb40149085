import { HeadgateError } from "./errors.js";
import { describe } from "./options.js";

/** Bytes in any view or buffer. */
export type Bytes = ArrayBufferView | ArrayBuffer;

/** A plain view of the caller's bytes. */
export function toBytes(input: Bytes): Uint8Array {
  if (ArrayBuffer.isView(input)) {
    return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  }
  // Unlike instanceof, the tag also holds for a buffer from another realm.
  if (input?.[Symbol.toStringTag] === "ArrayBuffer") return new Uint8Array(input);
  throw new HeadgateError(
    "INVALID_INPUT",
    `Expected bytes (a Uint8Array or an ArrayBuffer), got ${describe(input)}`,
  );
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function concatBytes(parts: readonly ArrayLike<number>[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export function startsWith(bytes: Uint8Array, prefix: ArrayLike<number>): boolean {
  for (let i = 0; i < prefix.length; i++) if (bytes[i] !== prefix[i]) return false;
  return true;
}
