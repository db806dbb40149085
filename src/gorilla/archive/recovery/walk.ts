import { startsWith } from "../../../core/helpers/bytes.js";
import type { Awaitable } from "../../../core/helpers/promises.js";
import { crc32 } from "../../../zlib/crc32.js";
import type { Block } from "../../block.js";
import { DecodeError } from "../../errors.js";
import { MAGIC, SIGNATURE } from "../../format/constants.js";
import type { Frame } from "../../format/frame-reader.js";
import { continuesChain, FIRST_CHAIN } from "../../format/header-chain.js";
import { InputReader, type InputPlace } from "../../input/input-reader.js";
import type { TimeUnit } from "../../types.js";
import type { SkippedBytes } from "../types.js";
import { FrameFinder, type Resumption } from "./next-frame.js";
import type { Slices } from "./slices.js";

/** Pieces start small and double, so that little is read in vain where damage is dense. */
const FIRST_PIECE_BYTES = 64;

/** What is told of each frame and of each damage, in the order of the file. */
export interface FrameVisitor<B extends Block> {
  read(frame: Frame): B[];
  /** Without this, damage is an error. */
  skip?(skipped: SkippedBytes): void;
  /** Prepares for the frames after damage, and gives their unit. */
  resume?(next: Resumption, unit: TimeUnit | undefined): Awaitable<TimeUnit | undefined>;
}

/**
 * Reads a file from its start, and goes on at the next intact frame after damage. It yields the
 * blocks, and nothing now and then, so that a long stretch without any can be paused or cancelled.
 */
export async function* walk<B extends Block>(
  slices: Slices,
  visitor: FrameVisitor<B>,
): AsyncGenerator<B | Block | undefined> {
  const finder = new FrameFinder(slices);
  let start: InputPlace | undefined;
  for (;;) {
    const reader = new InputReader(undefined, undefined, (frame) => visitor.read(frame), start);
    let position = start?.offset ?? 0;
    try {
      for (let size = FIRST_PIECE_BYTES; position < slices.size; size *= 2) {
        const piece = (await slices.from(position)).subarray(0, size);
        position += piece.length;
        reader.push(piece);
        yield* reader.blocks();
        yield;
      }
      return reader.end();
    } catch (reason) {
      const { place } = reader;
      if (!visitor.skip || !(reason instanceof DecodeError)) throw reason;
      if (!(await isDamage(reason, place, slices))) throw reason;
      // What a container stores as it is would be found, and given, a second time.
      let next = reader.hasUnwrapped ? slices.size : await finder.after(place);
      next ??= finder.waste(position - place.offset) ? place.offset + 1 : position;
      while (typeof next === "number" && next < slices.size) {
        next = await finder.search(next);
        yield;
      }
      const isForeign = place.offset === 0 && reason.code.endsWith("_FORMAT");
      if (typeof next === "number" && isForeign) throw reason;
      const end = typeof next === "number" ? slices.size : await endOfDamage(next, slices);
      visitor.skip({ start: place.offset, end: Math.max(end, place.offset), reason });
      if (typeof next === "number" || next.offset === slices.size) return;
      const unit = await visitor.resume?.(next, place.unit);
      start = { offset: next.offset, chain: next.chain, unit };
    }
  }
}

/** Whether the bytes are at fault, rather than past a limit or in a later format. */
async function isDamage(
  { code }: DecodeError,
  place: InputPlace,
  slices: Slices,
): Promise<boolean> {
  if (code !== "UNSUPPORTED_FORMAT" && code !== "LIMIT_EXCEEDED") return true;
  const bytes = await slices.at(place.offset, 512);
  if (place.chain !== undefined) return !continuesChain(bytes, place.chain);
  // A later version's first header would vouch for its signature.
  const { length } = SIGNATURE;
  const isLater = continuesChain(bytes.subarray(length), crc32(bytes.subarray(0, length)));
  return startsWith(bytes, MAGIC) && !isLater;
}

/** An intact signature before the next frame is no part of the damage. */
async function endOfDamage({ offset, chain }: Resumption, slices: Slices): Promise<number> {
  const start = offset - SIGNATURE.length;
  if (chain !== FIRST_CHAIN || start < 0) return offset;
  return startsWith(await slices.at(start, SIGNATURE.length), SIGNATURE) ? start : offset;
}
