import { HeadgateError } from "../core/helpers/errors.js";
import { blockInfo, type BlockWriter } from "./block.js";
import { FrameWriter } from "./format/frame-writer.js";
import { gorillaStreamRule, GorillaStreamWriter } from "./gorilla-stream/block-writer.js";
import type { WriteSettings } from "./options.js";
import { PointBuffer } from "./point-buffer.js";
import { isColumns, lengthProblem, seriesProblem } from "./point-checks.js";
import type { ColumnsInput, EncoderChunk, PointInput } from "./types.js";

/** Turns points into the blocks of one file, and hands each to `emit` as it is made. */
export class SeriesEncoder {
  readonly #settings: WriteSettings;
  readonly #emit: (chunk: Uint8Array<ArrayBuffer>) => void;
  readonly #points: PointBuffer;
  readonly #writer: BlockWriter;

  constructor(settings: WriteSettings, emit: (chunk: Uint8Array<ArrayBuffer>) => void) {
    this.#settings = settings;
    this.#emit = emit;
    const own = settings.format === "headgate";
    const size = settings.oneBlock ? Infinity : settings.blockSize;
    this.#points = new PointBuffer(
      size,
      settings.unit,
      own ? undefined : gorillaStreamRule(settings),
    );
    this.#writer = own ? new FrameWriter(settings) : new GorillaStreamWriter(settings);
  }

  /** How many points wait for their block. */
  get pending(): number {
    return this.#points.length;
  }

  /** How many more would complete it. */
  get room(): number {
    return this.#points.room;
  }

  addPoint(point: unknown): void {
    this.#points.addPoint(point);
    if (this.#points.room === 0) this.flush();
  }

  addSeries(series: Iterable<PointInput> | ColumnsInput): void {
    const problem = seriesProblem(series);
    if (problem) throw new HeadgateError("INVALID_INPUT", problem);
    if (isColumns(series)) return this.#addColumns(series);
    for (const point of series) this.addPoint(point);
  }

  /** Writes the waiting points, if any. */
  flush(): void {
    if (this.#points.length === 0) return;
    const { timestamps, values } = this.#points.take();
    const blocks = this.#writer.write(timestamps, values, this.#points.unit);
    // All are emitted first, so that an `onBlock` that throws loses none.
    for (const { chunk } of blocks) this.#emit(chunk);
    const { onBlock } = this.#settings;
    if (onBlock) for (const { summary } of blocks) onBlock(blockInfo(summary));
  }

  /** Writes the waiting points and the end marker. */
  end(): void {
    this.flush();
    this.#points.dispose();
    const last = this.#writer.end(this.#points.unit);
    if (last) this.#emit(last);
  }

  #addColumns(columns: ColumnsInput): void {
    const count = Math.min(columns.timestamps.length, columns.values.length);
    // Nothing is kept: with a row missing somewhere, any pair might be wrong.
    this.#points.refuse(lengthProblem(columns), count);
    for (let start = 0; start < count;) {
      const end = Math.min(start + this.#points.room, count);
      this.#points.addColumns(columns, start, end);
      if (this.#points.room === 0) this.flush();
      start = end;
    }
  }
}

/** Whether a stream's chunk is an array of points or columns, rather than a lone point. */
export function isSeries(chunk: EncoderChunk): chunk is readonly PointInput[] | ColumnsInput {
  return Array.isArray(chunk) ? chunk.length === 0 || Array.isArray(chunk[0]) : isColumns(chunk);
}
