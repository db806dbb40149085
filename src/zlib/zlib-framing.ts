import { HeadgateError } from "../core/helpers/errors.js";
import { adler32 } from "./adler32.js";
import { corrupt } from "./errors.js";
import type { ByteCursor, Parser } from "./member-reader.js";

const DEFLATE = 8;
const HAS_DICTIONARY = 0x20;

/** Whether two bytes name deflate with a window of at most 32 KiB, and pass their own check. */
export function isZlibHeader(bytes: Uint8Array): boolean {
  if (bytes.length < 2) return false;
  return (bytes[0] & 0x8f) === DEFLATE && ((bytes[0] << 8) | bytes[1]) % 31 === 0;
}

/**
 * Reads one zlib stream (RFC 1950): its header, the data through `inflate`, and its checksum.
 *
 * @param dictionary - Used only if the stream asks for it.
 */
export function* readZlib(
  input: ByteCursor,
  inflate: (input: ByteCursor, dictionary?: Uint8Array) => Parser,
  dictionary?: Uint8Array,
): Parser {
  const header = yield* input.read(2);
  if (!isZlibHeader(header)) throw corrupt("zlib", "it does not start with a zlib header");
  const needsDictionary = (header[1] & HAS_DICTIONARY) !== 0;
  if (needsDictionary) checkDictionary(yield* readChecksum(input), dictionary);

  let checksum = 1;
  for (const piece of inflate(input, needsDictionary ? dictionary : undefined)) {
    if (piece) checksum = adler32(piece, checksum);
    yield piece;
  }
  if (checksum !== (yield* readChecksum(input))) {
    throw corrupt("zlib", "its Adler-32 checksum does not match");
  }
}

function* readChecksum(input: ByteCursor): Parser<number> {
  return new DataView((yield* input.read(4)).buffer).getUint32(0);
}

function checkDictionary(id: number, dictionary: Uint8Array | undefined): void {
  if (dictionary && adler32(dictionary) === id) return;
  throw new HeadgateError(
    "WRONG_DICTIONARY",
    `The zlib data needs the dictionary whose Adler-32 is 0x${id.toString(16)}, and ` +
      (dictionary ? "another was given" : "none was given"),
  );
}

export function zlibHeader(level: number, dictionary: Uint8Array | undefined): Uint8Array {
  const effort = level < 2 ? 0 : level < 6 ? 1 : level === 6 ? 2 : 3;
  const flags = (effort << 6) | (dictionary ? HAS_DICTIONARY : 0);
  const id = dictionary ? zlibChecksum(adler32(dictionary)) : [];
  return Uint8Array.of(0x78, flags + 31 - ((0x7800 + flags) % 31), ...id);
}

export function zlibChecksum(checksum: number): Uint8Array {
  return Uint8Array.of(checksum >>> 24, checksum >>> 16, checksum >>> 8, checksum);
}
