// The first and last bytes of an archive, which have fixed lengths so that a reader can ask for them.
import { concatBytes, viewOf } from "../../../core/helpers/bytes.js";
import { END_FRAME, MAX_PAYLOAD_BYTES, MIN_HEADER_BYTES } from "../../format/constants.js";
import { SECTION_FRAME, SIGNATURE, TRAILER_FRAME } from "../../format/constants.js";
import { uint32 } from "../../format/fields.js";
import { HeaderChain } from "../../format/header-chain.js";
import type { Pointer } from "./common-fields.js";

const TRAILER_HEADER_BYTES = 11;
/** The signature and the first section frame. */
export const HEAD_BYTES = 12;
/** The trailer frame and the end frame. */
export const TAIL_BYTES = 38;

export function isArchiveHead(bytes: Uint8Array): boolean {
  const section = new HeaderChain().header(SECTION_FRAME, [], new Uint8Array(0));
  return equal(bytes, concatBytes([SIGNATURE, section]));
}

/** @param catalog - The frame just before, which is the last that `chain` made. */
export function writeTail(chain: HeaderChain, catalog: Pointer): Uint8Array<ArrayBuffer> {
  const { offset, length, checksum } = catalog;
  const words = [offset % 2 ** 32, Math.floor(offset / 2 ** 32), length, checksum, chain.checksum];
  const payload = concatBytes(words.map(uint32));
  const trailer = chain.header(TRAILER_FRAME, [], payload);
  return concatBytes([trailer, payload, chain.header(END_FRAME, [], new Uint8Array(0))]);
}

/** The last catalog, if `tail` is the sound end of one archive of `size` bytes. */
export function readTail(tail: Uint8Array, size: number): Pointer | undefined {
  if (tail.length < TAIL_BYTES) return undefined;
  const word = (i: number): number => viewOf(tail).getUint32(TRAILER_HEADER_BYTES + 4 * i, true);
  const catalog = { offset: word(0) + word(1) * 2 ** 32, length: word(2), checksum: word(3) };
  const fits = catalog.offset + catalog.length + TAIL_BYTES === size;
  if (!fits || catalog.length > MAX_PAYLOAD_BYTES + 255) return undefined;
  return equal(tail, writeTail(new HeaderChain(word(4)), catalog)) ? catalog : undefined;
}

/** Whether the last bytes look like an end frame, its checksum aside. */
export function hasEndFrame(tail: Uint8Array): boolean {
  return equal(tail.subarray(-MIN_HEADER_BYTES, -4), [MIN_HEADER_BYTES, END_FRAME, 0]);
}

function equal(a: Uint8Array, b: ArrayLike<number>): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}
