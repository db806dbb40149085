import { HeadgateError } from "../core/errors.js";
import { describe } from "../core/options.js";
import { viewOf } from "./bytes.js";
import { GORILLA } from "./codecs/registry.js";
import { FrameWriter } from "./format/frame-writer.js";
import type { WriteSettings } from "./options.js";
import { PointBuffer } from "./point-buffer.js";
import type { Columns, EncoderChunk, PointInput } from "./types.js";
import { extent } from "./words.js";

/** Turns points into the frames of one file, and hands each to `emit` as it is made. */
export class SeriesEncoder {
  private readonly points: PointBuffer;
  private readonly frames = new FrameWriter();
  private scratch = new Uint8Array(0);

  constructor(
    settings: WriteSettings,
    private readonly emit: (frame: Uint8Array<ArrayBuffer>) => void,
  ) {
    this.points = new PointBuffer(settings.blockSize);
  }

  /** How many points wait for their block. */
  get pending(): number {
    return this.points.length;
  }

  /** How many more would complete it. */
  get room(): number {
    return this.points.room;
  }

  addPoint(point: unknown): void {
    this.points.addPoint(point);
    if (this.points.room === 0) this.flush();
  }

  addSeries(series: Iterable<PointInput> | Columns): void {
    if (isColumns(series)) return this.addColumns(series);
    if (typeof series !== "object" || typeof series?.[Symbol.iterator] !== "function") {
      throw new HeadgateError(
        "INVALID_INPUT",
        `Expected [timestamp, value] points or { timestamps, values }, got ${describe(series)}`,
      );
    }
    for (const point of series) this.addPoint(point);
  }

  /** Writes the waiting points, if any, as a block. */
  flush(): void {
    const count = this.points.length;
    if (count === 0) return;
    const { timestamps, values } = this.points.take();
    const [min, max] = extent(timestamps);

    const codecs = GORILLA;
    const room = codecs.timestamps.maxBytes(count) + codecs.values.maxBytes(count);
    if (this.scratch.length < room) this.scratch = new Uint8Array(room);
    const timestampBytes = codecs.timestamps.encode(timestamps, viewOf(this.scratch), min);
    const valueBytes = codecs.values.encode(
      values,
      viewOf(this.scratch.subarray(timestampBytes)),
      0n,
    );
    const payload = this.scratch.subarray(0, timestampBytes + valueBytes);
    this.emit(this.frames.block({ codecs, count, timestampBytes, min, max }, payload));
  }

  /** Writes the waiting points and the end marker. */
  end(): void {
    this.flush();
    this.emit(this.frames.end());
  }

  private addColumns(columns: Columns): void {
    const timestamps = columnLength("timestamps", columns.timestamps);
    const values = columnLength("values", columns.values);
    if (timestamps !== values) {
      // Nothing is kept: with a row missing somewhere, any pair might be wrong.
      throw this.points.invalid(
        `the columns differ in length (timestamps ${timestamps}, values ${values})`,
        Math.min(timestamps, values),
      );
    }
    for (let start = 0; start < values;) {
      const end = Math.min(start + this.points.room, values);
      this.points.addColumns(columns, start, end);
      if (this.points.room === 0) this.flush();
      start = end;
    }
  }
}

/** Whether a stream's chunk is an array of points or columns, rather than a lone point. */
export function isSeries(chunk: EncoderChunk): chunk is readonly PointInput[] | Columns {
  return Array.isArray(chunk) ? chunk.length === 0 || Array.isArray(chunk[0]) : isColumns(chunk);
}

function isColumns(input: unknown): input is Columns {
  return typeof input === "object" && input !== null && "timestamps" in input;
}

function columnLength(name: string, column: ArrayLike<unknown>): number {
  if (typeof column === "object" && Number.isSafeInteger(column?.length) && column.length >= 0) {
    return column.length;
  }
  throw new HeadgateError(
    "INVALID_INPUT",
    `The ${name} column must be an array or a typed array, got ${describe(column)}`,
  );
}
