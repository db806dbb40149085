import { InvalidPointError } from "../../errors.js";
import type { WriteSettings } from "../../options.js";
import type { Timestamp } from "../../types.js";
import { encodeName } from "../format/common-fields.js";
import { DataWriter } from "./data-writer.js";
import { type Chunk, FrameOutput } from "./frame-output.js";
import { nameProblem, readingProblem } from "./reading-checks.js";
import { Section, type Series } from "./section.js";
import { NONE, POINT_BYTES, WaitingPoints } from "./waiting-points.js";

type CheckedReading = readonly [string, Timestamp | Date, number | bigint];

/**
 * Turns readings into one archive. Half of the budget is for waiting points, and half for the
 * section's names and index. Each method encodes as its result is read, which must be to the end.
 */
export class ArchiveWriter {
  readonly #settings: WriteSettings;
  readonly #maxBytes: number;
  readonly #output = new FrameOutput();
  readonly #points: WaitingPoints;
  #section: Section;
  #data: DataWriter;
  /** The series that have waiting points. */
  #waiting: Series[] = [];
  #count = 0;

  constructor(settings: WriteSettings, maxBytes: number) {
    this.#settings = settings;
    this.#maxBytes = maxBytes;
    this.#points = new WaitingPoints(Math.floor(maxBytes / 2 / POINT_BYTES), settings.blockSize);
    this.#section = new Section(this.#output, maxBytes / 2);
    this.#data = new DataWriter(this.#output, this.#section, settings);
  }

  /** Takes readings, and writes what waits whenever the budget is spent or one is invalid. */
  *add(readings: readonly unknown[]): Generator<Chunk> {
    for (let i = 0; i < readings.length; i++) {
      const problem = readingProblem(readings[i]);
      if (problem) yield* this.#refuse(problem);
      const reading = readings[i] as CheckedReading;
      const series = this.#section.find(reading[0]) ?? (yield* this.#addSeries(reading[0]));
      const time = reading[1];
      if (series.first === NONE) this.#waiting.push(series);
      this.#points.add(series, typeof time === "object" ? time.getTime() : time, reading[2]);
      this.#count++;
      if (this.#points.isFull) yield* this.flush();
    }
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

  *#addSeries(name: string): Generator<Chunk, Series> {
    const problem = nameProblem(name);
    if (problem) yield* this.#refuse(problem);
    const encoded = encodeName(name);
    if (!this.#section.hasRoomFor(encoded)) {
      yield* this.#writePoints();
      this.#nextSection();
      yield* this.#output.take();
    }
    return this.#section.add(encoded);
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
      const hash = this.#points.clockHash(series);
      const group = groups.get(hash);
      if (group) group.push(series);
      else groups.set(hash, [series]);
    }
    return groups.values();
  }

  #nextSection(): void {
    this.#section = new Section(this.#output, this.#maxBytes / 2, this.#section.close());
    this.#data = new DataWriter(this.#output, this.#section, this.#settings);
  }
}
