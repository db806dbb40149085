// Telling the header of a frame from other bytes.
import { DecodeError } from "../../errors.js";
import { readPacking } from "../../format/block-header.js";
import { DATA_FRAME, FIRST_OPTIONAL_FRAME, MARKER_FRAME } from "../../format/constants.js";
import { MIN_HEADER_BYTES } from "../../format/constants.js";
import { type FrameHeader, parseHeader } from "../../format/frame-reader.js";
import { continuesChain } from "../../format/header-chain.js";

/** The header of a packed block is the longest, with every field at its longest. */
export const MAX_HEADER_BYTES = 48;

/** A quick look at the first two bytes, which rules out most places. */
export function mayBeHeader(bytes: Uint8Array, at: number): boolean {
  const size = bytes[at];
  if (size < MIN_HEADER_BYTES || size > MAX_HEADER_BYTES) return false;
  const kind = bytes[at + 1];
  return kind <= DATA_FRAME || (kind >= FIRST_OPTIONAL_FRAME && kind <= MARKER_FRAME);
}

/** The header that `bytes` start with, if every field is well formed. Its checksum is not verified. */
export function wellFormedHeader(bytes: Uint8Array): FrameHeader | undefined {
  try {
    const header = parseHeader(bytes, 0);
    if (header.fields.remaining > 0) readPacking(header.fields);
    header.fields.end();
    return header;
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}

/** `bytes`, with at most one changed so that they start with a header that continues `chain`. */
export function mended(bytes: Uint8Array, chain: number): Uint8Array | undefined {
  if (continuesChain(bytes, chain)) return bytes;
  const trial = bytes.slice();
  // A size that cannot be right must be the byte at fault.
  const suspects = bytes[0] >= MIN_HEADER_BYTES && bytes[0] <= bytes.length ? bytes[0] : 1;
  for (let at = 0; at < suspects; at++) {
    for (let byte = 0; byte < 256; byte++) {
      trial[at] = byte;
      if (continuesChain(trial, chain)) return trial;
    }
    trial[at] = bytes[at];
  }
  return undefined;
}
