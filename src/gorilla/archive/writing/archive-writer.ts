import { InvalidPointError } from "../../errors.js";
import type { WriteSettings } from "../../options.js";
import { isColumns } from "../../point-checks.js";
import { storedTime } from "../../stored-time.js";
import type { Timestamp, TimeUnit } from "../../types.js";
import { encodeName } from "../format/common-fields.js";
import type { SeriesColumnsInput } from "../types.js";
import { DataWriter } from "./data-writer.js";
import { type Chunk, FrameOutput } from "./frame-output.js";
import { columnsProblem, nameProblem, readingProblem } from "./reading-checks.js";
import { Section, type Series } from "./section.js";
import { NONE, WaitingPoints } from "./waiting-points.js";

type CheckedReading = readonly [string, Timestamp | Date, number | bigint];

/** Columns may be of any length, and their rows should not all be arrays at once. */
const ROWS_AT_ONCE = 1024;

/**
 * Turns readings into one archive. Half of the budget is for waiting points, and half for the
 * section's names and index. The result of each method must be read to its end before the next call.
 */
export class ArchiveWriter {
  readonly #settings: WriteSettings;
  readonly #maxBytes: number;
  readonly #output: FrameOutput;
  readonly #points: WaitingPoints;
  #section: Section;
  #data: DataWriter;
  /** The series that have waiting points. */
  #waiting: Series[] = [];
  #count = 0;
  /** What is wrong with the item at which `#addReady` stopped, if anything. */
  #problem: string | undefined;

  constructor(settings: WriteSettings, maxBytes: number) {
    this.#settings = settings;
    this.#maxBytes = maxBytes;
    this.#output = new FrameOutput(settings.unit);
    this.#points = new WaitingPoints(maxBytes / 2, settings.blockSize);
    this.#section = new Section(this.#output, maxBytes / 2);
    this.#data = new DataWriter(this.#output, this.#section, settings);
  }

  /** Takes readings and columns, and writes what waits whenever the budget is spent. */
  add(items: readonly unknown[], unit?: TimeUnit): Iterable<Chunk> {
    const next = this.#addReady(items, 0, unit);
    // Most calls write nothing, and a generator would cost more than a few readings do.
    return next === items.length && !this.#points.isFull ? [] : this.#addRest(items, next, unit);
  }

  /** Writes every waiting point. */
  *flush(): Generator<Chunk> {
    yield* this.#writePoints();
    if (this.#section.isOverfull) this.#nextSection();
    yield* this.#output.take();
  }

  /** Writes every waiting point, the index and the end marker. */
  *end(): Generator<Chunk> {
    yield* this.#writePoints();
    this.#output.end(this.#section.close());
    yield* this.#output.take();
  }

  /** Adds readings from `start` on, up to one that needs more than that, and returns its index. */
  #addReady(items: readonly unknown[], start: number, unit: TimeUnit | undefined): number {
    const points = this.#points;
    let i = start;
    let problem: string | undefined;
    for (; i < items.length && !points.isFull; i++) {
      if ((problem = readingProblem(items[i]))) break;
      const reading = items[i] as CheckedReading;
      const timestamp = storedTime(reading[1], this.#output.unit, unit);
      if (typeof timestamp === "string") {
        problem = timestamp;
        break;
      }
      const series = this.#section.find(reading[0]);
      if (!series) break;
      if (series.first === NONE) this.#waiting.push(series);
      points.add(series, timestamp, reading[2]);
    }
    this.#count += i - start;
    this.#problem = problem;
    return i;
  }

  *#addRest(
    items: readonly unknown[],
    start: number,
    unit: TimeUnit | undefined,
  ): Generator<Chunk> {
    for (
      let i = start;
      i < items.length || this.#points.isFull;
      i = this.#addReady(items, i, unit)
    ) {
      const item = items[i];
      if (this.#points.isFull) yield* this.flush();
      else if (isColumns(item)) yield* this.#addColumns(items[i++] as SeriesColumnsInput);
      else if (this.#problem) yield* this.#refuse(this.#problem);
      else yield* this.#addSeries((item as CheckedReading)[0]);
    }
  }

  *#addColumns(columns: SeriesColumnsInput): Generator<Chunk> {
    const problem = columnsProblem(columns);
    if (problem) yield* this.#refuse(problem);
    const { series = "", timestamps, values, unit } = columns;
    if (this.#count === 0) this.#output.unit ??= unit;
    for (let start = 0; start < values.length; start += ROWS_AT_ONCE) {
      const length = Math.min(ROWS_AT_ONCE, values.length - start);
      const rowAt = (i: number): unknown[] => [series, timestamps[start + i], values[start + i]];
      yield* this.add(
        Array.from({ length }, (_, i) => rowAt(i)),
        unit,
      );
    }
  }

  *#addSeries(name: string): Generator<Chunk> {
    const problem = nameProblem(name);
    if (problem) yield* this.#refuse(problem);
    const encoded = encodeName(name);
    if (!this.#section.hasRoomFor(encoded)) {
      yield* this.#writePoints();
      this.#nextSection();
      yield* this.#output.take();
    }
    this.#section.add(encoded);
  }

  *#refuse(problem: string): Generator<Chunk, never> {
    yield* this.flush();
    throw new InvalidPointError(this.#count, problem);
  }

  /** Each round writes one block of every series, which keeps a series' blocks in order. */
  *#writePoints(): Generator<Chunk> {
    this.#section.writeNames();
    while (this.#waiting.length > 0) {
      for (const group of this.#groupByClock()) {
        for (const series of group) {
          this.#data.write(series, this.#points.take(series), group.length);
          yield* this.#output.take();
        }
      }
      this.#waiting = this.#waiting.filter((series) => series.first !== NONE);
    }
    this.#data.closeFrame();
    this.#points.clear();
  }

  /** Equal hashes only bring series together. The data writer compares their timestamps. */
  #groupByClock(): Iterable<Series[]> {
    const groups = new Map<number, Series[]>();
    for (const series of this.#waiting) {
      const group = groups.get(series.clockHash);
      if (group) group.push(series);
      else groups.set(series.clockHash, [series]);
    }
    return groups.values();
  }

  #nextSection(): void {
    this.#section = new Section(this.#output, this.#maxBytes / 2, this.#section.close());
    this.#data = new DataWriter(this.#output, this.#section, this.#settings);
  }
}
