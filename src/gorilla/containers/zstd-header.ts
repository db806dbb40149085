import { concatBytes, viewOf } from "../../core/helpers/bytes.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { corrupt } from "../../zlib/errors.js";
import type { ByteCursor, Parser } from "../../zlib/member-reader.js";

const ZSTD_MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
const DICTIONARY_ID_WIDTHS = [0, 1, 2, 4];

/** 32 MiB. fzstd misreads longer distances, and zstd's levels up to 19 use at most 8 MiB. */
const MAX_WINDOW = 0x200_0000;
/** 1 GiB. */
const MAX_CONTENT = 0x4000_0000;

export interface ZstdHeader {
  /** How far back a match may reach, in bytes. */
  window: number;
  contentSize: number | undefined;
  hasChecksum: boolean;
}

export function isZstdMagic(bytes: Uint8Array): boolean {
  return ZSTD_MAGIC.every((byte, i) => bytes[i] === byte);
}

export function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}

/** Reads a frame's header (RFC 8878, 3.1.1.1), and refuses sizes past the limits. */
export function* readZstdHeader(input: ByteCursor): Parser<ZstdHeader> {
  if (!isZstdMagic(yield* input.read(4))) {
    throw corrupt("zstd", "it does not start with a zstd frame");
  }
  const [flags] = yield* input.read(1);
  if (flags & 0x08) throw corrupt("zstd", "a reserved bit is set");
  const singleSegment = (flags & 0x20) !== 0;

  let window = Infinity;
  if (!singleSegment) {
    const [descriptor] = yield* input.read(1);
    window = 2 ** (7 + (descriptor >> 3)) * (8 + (descriptor & 7));
  }
  if (littleEndian(yield* input.read(DICTIONARY_ID_WIDTHS[flags & 3])) !== 0) {
    throw new HeadgateError("UNSUPPORTED_FORMAT", "The zstd data needs a dictionary");
  }

  let contentSize: number | undefined;
  const width = [singleSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  if (width > 0) {
    contentSize = littleEndian(yield* input.read(width)) + (width === 2 ? 256 : 0);
    checkSize("content size", contentSize, MAX_CONTENT);
    if (singleSegment) window = contentSize;
  }
  checkSize("window", window, MAX_WINDOW);
  return { window, contentSize, hasChecksum: (flags & 0x04) !== 0 };
}

/**
 * A header that declares only a window of at least this size. It has the longest form, 18 bytes,
 * because fzstd decodes nothing until it has that many, and a whole frame can be shorter.
 */
export function streamingHeader(window: number): Uint8Array {
  const exponent = Math.max(0, Math.ceil(Math.log2(window)) - 10);
  const header = new Uint8Array(18);
  header.set([...ZSTD_MAGIC, 0xc3, exponent << 3]);
  return header;
}

/** Adds the content size to a frame that lacks it, because one-shot readers depend on it. */
export function withContentSize(frame: Uint8Array, size: number): Uint8Array {
  const flags = frame[4];
  if (flags & 0xe0) return frame;
  const at = 6 + DICTIONARY_ID_WIDTHS[flags & 3];
  const sized = concatBytes([frame.subarray(0, at), new Uint8Array(4), frame.subarray(at)]);
  sized[4] = flags | 0x80;
  viewOf(sized).setUint32(at, size, true);
  return sized;
}

function checkSize(name: string, size: number, limit: number): void {
  if (size <= limit) return;
  throw new HeadgateError(
    "LIMIT_EXCEEDED",
    `The zstd data declares a ${name} of ${size} bytes, and the limit is ${limit}`,
  );
}
