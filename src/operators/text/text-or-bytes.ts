import { HeadgateError } from "../../core/helpers/errors.js";
import { describe } from "../../core/helpers/options.js";

/** A chunk of a text stream, with any kind of bytes as a `Uint8Array`. */
export function textOrBytes(chunk: unknown): string | Uint8Array {
  if (typeof chunk === "string") return chunk;
  if (ArrayBuffer.isView(chunk) || chunk instanceof ArrayBuffer) {
    const { buffer = chunk, byteOffset, byteLength } = chunk as Partial<ArrayBufferView>;
    return new Uint8Array(buffer as ArrayBuffer, byteOffset, byteLength);
  }
  const hint = typeof chunk === "number" ? ". To read one Uint8Array, use from([bytes])." : "";
  const message = `A chunk must be text or bytes, got ${describe(chunk)}${hint}`;
  throw new HeadgateError("INVALID_INPUT", message);
}
