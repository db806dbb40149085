import { viewOf } from "../core/helpers/bytes.js";
import { crc32 } from "./crc32.js";
import { corrupt } from "./errors.js";
import type { ByteCursor, Parser } from "./member-reader.js";

const MAGIC = [0x1f, 0x8b];
const DEFLATE = 8;
const HAS_CHECKSUM = 2;
const HAS_EXTRA = 4;
const HAS_NAME = 8;
const HAS_COMMENT = 16;
const RESERVED = 0xe0;
const UNKNOWN_SYSTEM = 255;

export function gzipHeader(): Uint8Array {
  return Uint8Array.of(...MAGIC, DEFLATE, 0, 0, 0, 0, 0, 0, UNKNOWN_SYSTEM);
}

export function gzipTrailer(checksum: number, length: number): Uint8Array {
  const trailer = new Uint8Array(8);
  viewOf(trailer).setUint32(0, checksum, true);
  viewOf(trailer).setUint32(4, length, true);
  return trailer;
}

/**
 * Reads one gzip member (RFC 1952): its header, the data through `inflate`, and its trailer. Fields
 * are checked in the same steps as zlib's, so that data both damaged and cut gets the same code.
 */
export function* readGzip(input: ByteCursor, inflate: (input: ByteCursor) => Parser): Parser {
  yield* readHeader(input);
  let checksum = 0;
  let length = 0;
  for (const piece of inflate(input)) {
    if (piece) checksum = crc32(piece, checksum);
    length += piece?.length ?? 0;
    yield piece;
  }
  if (viewOf(yield* input.read(4)).getUint32(0, true) !== checksum)
    throw corrupt("gzip", "its CRC-32 does not match");
  if (viewOf(yield* input.read(4)).getUint32(0, true) !== length >>> 0)
    throw corrupt("gzip", "its length does not match");
}

function* readHeader(input: ByteCursor): Parser {
  let checksum = 0;
  const summed = (bytes: Uint8Array): Uint8Array => {
    checksum = crc32(bytes, checksum);
    return bytes;
  };
  const magic = summed(yield* input.read(2));
  if (MAGIC.some((byte, i) => magic[i] !== byte))
    throw corrupt("gzip", "a member does not start with a gzip header");
  const [method, flags] = summed(yield* input.read(2));
  if (method !== DEFLATE) throw corrupt("gzip", "its header names an unknown method");
  if (flags & RESERVED) throw corrupt("gzip", "its header has unknown flags");
  // The time, the level and the system.
  summed(yield* input.read(6));
  if (flags & HAS_EXTRA) {
    const length = viewOf(summed(yield* input.read(2))).getUint16(0, true);
    summed(yield* input.read(length));
  }
  for (const text of [HAS_NAME, HAS_COMMENT]) {
    for (let end = -1; flags & text && end < 0;) {
      while (input.bytes.length === 0) yield;
      end = input.bytes.indexOf(0);
      summed(input.take(end < 0 ? Infinity : end + 1));
    }
  }
  if (
    flags & HAS_CHECKSUM &&
    viewOf(yield* input.read(2)).getUint16(0, true) !== (checksum & 0xffff)
  ) {
    throw corrupt("gzip", "its header checksum does not match");
  }
}
