import { concatBytes, viewOf } from "../../core/helpers/bytes.js";
import { crc32 } from "../../zlib/crc32.js";
import { DecodeError, pastLimit } from "../errors.js";

/** A zero byte, then "GORILLA". */
export const MAGIC: readonly number[] = [0, 0x47, 0x4f, 0x52, 0x49, 0x4c, 0x4c, 0x41];
export const SHORT_HEADER_BYTES = 80;
/** The long form ends with the scale. */
export const LONG_HEADER_BYTES = 84;
export const INNER_HEADER_BYTES = 32;

/** The library puts a whole series in one block, so these are above Headgate's own limits. */
export const MAX_POINTS = 2 ** 23;
export const MAX_PAYLOAD_BYTES = 2 ** 27;

export const FLAGS = { preprocessed: 1, counter: 2, chimp: 4, chimp128: 8 } as const;

/** Where the fields of the outer header lie. All are big-endian. */
const AT = {
  version: 8,
  headerBytes: 10,
  count: 12,
  payloadBytes: 16,
  rawBytes: 20,
  checksum: 24,
  firstTimestamp: 28,
  firstDelta: 36,
  firstValue: 40,
  timestampBits: 48,
  valueBits: 52,
  totalBits: 56,
  ratio: 60,
  created: 68,
  flags: 76,
  scale: 80,
} as const;

/** The inner header is these fields of the outer one again, as `[offset, bytes]`. */
const REPEATED = [
  [AT.count, 4],
  [AT.firstTimestamp, 8],
  [AT.firstValue, 8],
  [AT.firstDelta, 4],
  [AT.timestampBits, 4],
  [AT.valueBits, 4],
];

/** The most bits that one point's code takes in each stream. */
export const MAX_TIMESTAMP_BITS = 36;
export const MAX_VALUE_BITS = 82;

export interface GorillaStreamHeader {
  readonly headerBytes: number;
  readonly payloadBytes: number;
  readonly count: number;
  readonly timestampBits: number;
  readonly valueBits: number;
  readonly flags: number;
}

/** Reads the first 80 bytes. No checksum covers them, so each field is held against the others. */
export function readHeader(bytes: Uint8Array, offset: number): GorillaStreamHeader {
  const view = viewOf(bytes);
  const version = view.getUint16(AT.version);
  if (version > 1) {
    throw new DecodeError(
      "UNSUPPORTED_FORMAT",
      offset,
      `gorilla_stream version ${version} is unknown`,
    );
  }
  const headerBytes = view.getUint16(AT.headerBytes);
  const payloadBytes = view.getUint32(AT.payloadBytes);
  const count = view.getUint32(AT.count);
  const timestampBits = view.getUint32(AT.timestampBits);
  const valueBits = view.getUint32(AT.valueBits);
  if (count > MAX_POINTS) throw pastLimit(offset, count, "points", MAX_POINTS);
  if (payloadBytes > MAX_PAYLOAD_BYTES)
    throw pastLimit(offset, payloadBytes, "bytes", MAX_PAYLOAD_BYTES);
  const holdsCount = (bits: number, most: number): boolean =>
    bits - 64 >= count - 1 && bits - 64 <= (count - 1) * most;
  const consistent =
    (headerBytes === SHORT_HEADER_BYTES || headerBytes === LONG_HEADER_BYTES) &&
    holdsCount(timestampBits, MAX_TIMESTAMP_BITS) &&
    holdsCount(valueBits, MAX_VALUE_BITS) &&
    payloadBytes === INNER_HEADER_BYTES + Math.ceil((timestampBits + valueBits) / 8) &&
    view.getUint32(AT.rawBytes) === 16 * count &&
    view.getUint32(AT.totalBits) === 8 * payloadBytes &&
    view.getFloat64(AT.ratio) === payloadBytes / (16 * count);
  if (!consistent) throw new DecodeError("CORRUPT", offset, "the header's fields disagree");
  const flags = view.getUint32(AT.flags);
  return { headerBytes, payloadBytes, count, timestampBits, valueBits, flags };
}

export function readScale(header: Uint8Array): number {
  return header.length === LONG_HEADER_BYTES ? viewOf(header).getUint32(AT.scale) : 0;
}

/** Checks the payload's checksum, and that the inner header repeats the outer one. */
export function checkPayload(header: Uint8Array, payload: Uint8Array, offset: number): void {
  if (crc32(payload) !== viewOf(header).getUint32(AT.checksum)) {
    throw new DecodeError("CORRUPT", offset, "the payload fails its checksum");
  }
  if (innerHeader(header).some((byte, i) => byte !== payload[i])) {
    throw new DecodeError("CORRUPT", offset, "the outer header disagrees with the inner one");
  }
}

export interface HeaderFields extends Omit<GorillaStreamHeader, "headerBytes" | "payloadBytes"> {
  readonly firstTimestamp: bigint;
  readonly firstDelta: number;
  readonly firstValue: number;
  readonly scale: number;
}

/** A whole block: both headers, then `streams`. */
export function withHeaders(fields: HeaderFields, streams: Uint8Array): Uint8Array<ArrayBuffer> {
  const { count, flags } = fields;
  const header = new Uint8Array(
    flags & FLAGS.preprocessed ? LONG_HEADER_BYTES : SHORT_HEADER_BYTES,
  );
  const view = viewOf(header);
  const payloadBytes = INNER_HEADER_BYTES + streams.length;
  header.set(MAGIC);
  view.setUint16(AT.version, 1);
  view.setUint16(AT.headerBytes, header.length);
  view.setUint32(AT.count, count);
  view.setUint32(AT.payloadBytes, payloadBytes);
  view.setUint32(AT.rawBytes, 16 * count);
  view.setBigInt64(AT.firstTimestamp, fields.firstTimestamp);
  view.setInt32(AT.firstDelta, fields.firstDelta);
  view.setFloat64(AT.firstValue, fields.firstValue);
  view.setUint32(AT.timestampBits, fields.timestampBits);
  view.setUint32(AT.valueBits, fields.valueBits);
  view.setUint32(AT.totalBits, 8 * payloadBytes);
  view.setFloat64(AT.ratio, payloadBytes / (16 * count));
  view.setBigInt64(AT.created, BigInt(Math.floor(Date.now() / 1000)));
  view.setUint32(AT.flags, flags);
  if (header.length === LONG_HEADER_BYTES) view.setUint32(AT.scale, fields.scale);
  const inner = innerHeader(header);
  view.setUint32(AT.checksum, crc32(streams, crc32(inner)));
  return concatBytes([header, inner, streams]);
}

function innerHeader(outer: Uint8Array): Uint8Array {
  return concatBytes(REPEATED.map(([at, bytes]) => outer.subarray(at, at + bytes)));
}
