import { crc32 } from "../../../zlib/crc32.js";
import { DecodeError } from "../../errors.js";
import { DATA_FRAME } from "../../format/constants.js";
import type { FieldReader } from "../../format/fields.js";
import { type Frame, parseFrame } from "../../format/frame-reader.js";
import type { TimeRange } from "../../time-range.js";
import type { TimeUnit } from "../../types.js";
import type { Pointer } from "../format/common-fields.js";
import { type Location, readLocations } from "../format/page.js";
import { readColumns, type SeriesBlock, seriesBlock, type TimeColumn } from "../format/records.js";
import type { RandomAccess } from "./file.js";

/** What a read wants of one section. */
export interface SectionQuery {
  /** The names of the series, by their numbers there. */
  readonly names: ReadonlyMap<number, string>;
  readonly unit: TimeUnit | undefined;
  readonly hasAnyOf: (firstId: number, lastId: number) => boolean;
  readonly covers: (range: TimeRange) => boolean;
}

/** Fetches and verifies the frames that one reading of a file needs. */
export class FrameFetcher {
  readonly #file: RandomAccess;
  readonly #signal: AbortSignal | undefined;
  /** The clock that was fetched last, which the next frame may well share. */
  #clock: { offset: number; column: TimeColumn } | undefined;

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

  /**
   * The wanted blocks of the frames that a page lists.
   *
   * @param isScanned - Whether a scan made the page. It has then reported any clock that is lost.
   */
  async *blocks(
    page: FieldReader,
    query: SectionQuery,
    isScanned = false,
  ): AsyncGenerator<SeriesBlock> {
    for (const location of readLocations(page, query.hasAnyOf)) {
      if (query.covers(location)) yield* await this.#blocksAt(location, query, isScanned);
    }
  }

  async #blocksAt(
    location: Location,
    { names, unit }: SectionQuery,
    isScanned: boolean,
  ): Promise<SeriesBlock[]> {
    const frame = await this.frame(location.frame);
    if (frame.block) return [{ ...frame.block, unit }];
    if (frame.kind !== DATA_FRAME) throw misled(frame.offset);
    const blocks: SeriesBlock[] = [];
    for (const column of readColumns(frame)) {
      const name = names.get(column.id);
      if (name === undefined || (isScanned && !column.clock && !location.clockFrame)) continue;
      const clock = column.clock ?? (await this.#earlierClock(location));
      blocks.push(seriesBlock(name, clock, column, { offset: frame.offset, unit }));
    }
    if (blocks.length === 0) throw misled(frame.offset);
    return blocks;
  }

  async #earlierClock({ frame, clockFrame }: Location): Promise<TimeColumn> {
    if (!clockFrame) throw misled(frame.offset);
    if (this.#clock?.offset === clockFrame.offset) return this.#clock.column;
    const column = readColumns(await this.frame(clockFrame, DATA_FRAME)).at(-1)?.clock;
    if (!column) throw misled(frame.offset);
    this.#clock = { offset: clockFrame.offset, column };
    return column;
  }
}

function misled(offset: number): DecodeError {
  return new DecodeError("CORRUPT", offset, "the frame is not what the index says");
}
