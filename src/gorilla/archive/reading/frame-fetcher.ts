import { crc32 } from "../../../zlib/crc32.js";
import { DecodeError } from "../../errors.js";
import { DATA_FRAME } from "../../format/constants.js";
import { type Frame, parseFrame } from "../../format/frame-reader.js";
import type { Pointer } from "../format/common-fields.js";
import type { Location } from "../format/page.js";
import { type TimeColumn, readColumns, type SeriesBlock, seriesBlock } from "../format/records.js";
import type { RandomAccess } from "./file.js";

/** Fetches and verifies the frames that one reading of a file needs. */
export class FrameFetcher {
  readonly #file: RandomAccess;
  readonly #signal: AbortSignal | undefined;

  constructor(file: RandomAccess, signal: AbortSignal | undefined) {
    this.#file = file;
    this.#signal = signal;
  }

  /** @param kind - The kind that it must have, if that is known. */
  async frame({ offset, length, checksum }: Pointer, kind?: number): Promise<Frame> {
    this.#signal?.throwIfAborted();
    const bytes = await this.#file.read(offset, offset + length, this.#signal);
    if (crc32(bytes) !== checksum) {
      const problem = "the frame fails its checksum: it is damaged, or the file has changed";
      throw new DecodeError("CORRUPT", offset, problem);
    }
    const frame = parseFrame(bytes, offset);
    if (kind !== undefined && frame.kind !== kind) throw misled(offset);
    return frame;
  }

  /** The blocks at a location of the series that has the number `id` there. */
  async blocks(location: Location, name: string, id: number): Promise<SeriesBlock[]> {
    const frame = await this.frame(location.frame);
    if (frame.block) return [frame.block];
    if (frame.kind !== DATA_FRAME) throw misled(frame.offset);
    const blocks: SeriesBlock[] = [];
    let earlierClock: TimeColumn | undefined;
    for (const column of readColumns(frame)) {
      if (column.id !== id) continue;
      const clock = column.clock ?? (earlierClock ??= await this.#earlierClock(location));
      blocks.push(seriesBlock(name, clock, column, frame.offset));
    }
    if (blocks.length === 0) throw misled(frame.offset);
    return blocks;
  }

  async #earlierClock({ frame, clockFrame }: Location): Promise<TimeColumn> {
    const clock = clockFrame && readColumns(await this.frame(clockFrame, DATA_FRAME)).at(-1)?.clock;
    if (!clock) throw misled(frame.offset);
    return clock;
  }
}

function misled(offset: number): DecodeError {
  return new DecodeError("CORRUPT", offset, "the frame is not what the index says");
}
