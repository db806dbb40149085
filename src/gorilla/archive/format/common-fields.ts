// The fields that several of an archive's frames have.
import { crc32 } from "../../../zlib/crc32.js";
import { readPacking } from "../../format/block-header.js";
import { MAX_PAYLOAD_BYTES } from "../../format/constants.js";
import { FieldReader } from "../../format/fields.js";
import { type Frame, unpackPayload } from "../../format/frame-reader.js";
import type { TimeRange } from "../../time-range.js";
import { MAX_INT64 } from "../../words.js";
import type { FieldWriter } from "./field-writer.js";
import { MAX_NAME_BYTES } from "./limits.js";

const MAX_FRAME_BYTES = MAX_PAYLOAD_BYTES + 255;

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Where a frame is. The checksum of all its bytes lets it be verified without the frames before. */
export interface Pointer {
  readonly offset: number;
  readonly length: number;
  readonly checksum: number;
}

export function pointerTo({ offset, bytes }: Pick<Frame, "offset" | "bytes">): Pointer {
  return { offset, length: bytes.length, checksum: crc32(bytes) };
}

/** Writes a pointer, or the lack of one. */
export function writePointer(fields: FieldWriter, pointer: Pointer | undefined): void {
  fields.varint(pointer?.length ?? 0);
  if (!pointer) return;
  fields.varint(pointer.offset);
  fields.uint32(pointer.checksum);
}

export function readOptionalPointer(fields: FieldReader): Pointer | undefined {
  const length = fields.size(MAX_FRAME_BYTES, "bytes");
  if (length === 0) return undefined;
  const offset = fields.size(Number.MAX_SAFE_INTEGER, "bytes");
  // Pointers lead backwards, so they stay within the file and form no loop.
  if (offset + length > fields.offset) throw fields.malformed();
  return { offset, length, checksum: fields.uint32() };
}

export function readPointer(fields: FieldReader): Pointer {
  const pointer = readOptionalPointer(fields);
  if (!pointer) throw fields.malformed();
  return pointer;
}

export function writeRange(fields: FieldWriter, { min, max }: TimeRange): void {
  fields.signedVarint(min);
  fields.varint(max - min);
}

export function readRange(fields: FieldReader): TimeRange {
  const min = fields.signedVarint();
  const max = min + fields.varint();
  if (max > MAX_INT64) throw fields.malformed();
  return { min, max };
}

export function encodeName(name: string): Uint8Array {
  return encoder.encode(name);
}

export function decodeName(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export function readName(fields: FieldReader): string {
  const bytes = fields.take(fields.size(MAX_NAME_BYTES, "bytes in a name"));
  try {
    return decodeName(bytes);
  } catch {
    throw fields.malformed();
  }
}

/**
 * The fields in a frame's payload, which is unpacked if the header says that it is packed.
 *
 * @param admit - Is told their length before that much is allocated, and may throw.
 */
export function payloadFields(frame: Frame, admit?: (bytes: number) => void): FieldReader {
  const { fields, payload, offset } = frame;
  const packing = fields.remaining > 0 ? readPacking(fields) : undefined;
  fields.end();
  admit?.((packing ?? payload).length);
  const bytes = packing ? unpackPayload(packing, payload, offset) : payload;
  return new FieldReader(bytes, offset, "payload");
}
