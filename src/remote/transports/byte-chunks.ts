import { isByteChunk } from "../../core/buffers/estimate.js";
import { toBytes } from "../../core/helpers/bytes.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { protocolError } from "../errors.js";

/** Where a chunk goes among a message's values, its built-in type, and its length in bytes. */
type ChunkEntry = [position: number, type: string, length: number];

const VIEWS: Record<string, new (buffer: ArrayBuffer) => ArrayBufferView> = {
  DataView,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
};

function isKnownType(type: unknown): type is string {
  return typeof type === "string" && (type === "ArrayBuffer" || Object.hasOwn(VIEWS, type));
}

/** Takes the byte chunks out of `values`, and leaves `null` in their places. */
export function packChunks(values: readonly unknown[]): {
  others: unknown[];
  entries: ChunkEntry[];
  parts: Uint8Array[];
} {
  const entries: ChunkEntry[] = [];
  const parts: Uint8Array[] = [];
  const others = values.map((value, position) => {
    if (!isByteChunk(value)) return value;
    // The tag names the built-in type, also for a subclass such as Buffer.
    const type: unknown = Reflect.get(value, Symbol.toStringTag);
    if (!isKnownType(type)) {
      throw new HeadgateError(
        "NOT_SERIALIZABLE",
        `A socket cannot carry a ${type} without a codec`,
      );
    }
    entries.push([position, type, value.byteLength]);
    parts.push(toBytes(value));
    return null;
  });
  return { others, entries, parts };
}

/** Puts the chunks back into `values`. Each gets a buffer of its own, which is aligned. */
export function unpackChunks(values: unknown, entries: unknown, payload: Uint8Array): void {
  const mismatch = (): Error => protocolError("byte chunks that do not match their header");
  if (!Array.isArray(values) || !Array.isArray(entries)) throw mismatch();
  let offset = 0;
  for (const [position, type, length] of entries) {
    const hasPlace = Number.isInteger(position) && values[position] === null;
    const fits = Number.isInteger(length) && length >= 0 && offset + length <= payload.length;
    if (!hasPlace || !fits || !isKnownType(type)) throw mismatch();
    const { buffer } = payload.slice(offset, offset + length);
    values[position] = type === "ArrayBuffer" ? buffer : new VIEWS[type](buffer);
    offset += length;
  }
  if (offset !== payload.length) throw mismatch();
}
