// The first and last bytes of an archive, whose lengths a reader knows so that it can ask for them.
import { concatBytes, startsWith } from "../../../core/helpers/bytes.js";
import { END_FRAME, MAX_PAYLOAD_BYTES, MIN_HEADER_BYTES } from "../../format/constants.js";
import { SECTION_FRAME, SIGNATURE, TRAILER_FRAME } from "../../format/constants.js";
import { uint32, uint32At } from "../../format/fields.js";
import { parseHeader } from "../../format/frame-reader.js";
import { continuesChain, HeaderChain } from "../../format/header-chain.js";
import type { TimeUnit } from "../../types.js";
import type { Pointer } from "./common-fields.js";

const TRAILER_HEADER_BYTES = 11;
/** The signature, the first section frame and the header after it. */
export const HEAD_BYTES = 64;
/** The trailer frame and the end frame. */
export const TAIL_BYTES = 38;

/** What the first bytes of an archive tell, if they are those of one and are sound. */
export function readHead(head: Uint8Array): { unit: TimeUnit | undefined } | undefined {
  const chain = new HeaderChain();
  const start = concatBytes([SIGNATURE, chain.header(SECTION_FRAME, [], new Uint8Array(0))]);
  const next = head.subarray(start.length);
  // A damaged marker must not pass for the lack of one.
  if (!startsWith(head, start) || !continuesChain(next, chain.checksum)) return undefined;
  return { unit: parseHeader(next, start.length).marker?.unit };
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
  const word = (i: number): number => uint32At(tail, TRAILER_HEADER_BYTES + 4 * i);
  const catalog = { offset: word(0) + word(1) * 2 ** 32, length: word(2), checksum: word(3) };
  const fits = catalog.offset + catalog.length + TAIL_BYTES === size;
  if (!fits || catalog.length > MAX_PAYLOAD_BYTES + 255) return undefined;
  return startsWith(tail, writeTail(new HeaderChain(word(4)), catalog)) ? catalog : undefined;
}

/** Whether the last bytes look like an end frame, its checksum aside. */
export function hasEndFrame(tail: Uint8Array): boolean {
  return startsWith(tail.subarray(-MIN_HEADER_BYTES), [MIN_HEADER_BYTES, END_FRAME, 0]);
}
