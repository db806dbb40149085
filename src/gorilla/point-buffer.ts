import { describe } from "../core/options.js";
import { InvalidPointError } from "./errors.js";
import type { Columns } from "./types.js";
import { LAYOUT, MAX_INT64, MIN_INT64, type Words, wordsOf } from "./words.js";

const { HIGH, LOW } = LAYOUT;

/** Checks points and gathers them as columns of words, until they make a block. */
export class PointBuffer {
  length = 0;
  /** How many points earlier blocks took. */
  private taken = 0;
  private bigints = new BigInt64Array(0);
  private timestamps = wordsOf(this.bigints);
  private values = new Float64Array(0);

  constructor(private readonly blockSize: number) {}

  /** How many more points fit. */
  get room(): number {
    return this.blockSize - this.length;
  }

  addPoint(point: unknown): void {
    if (!Array.isArray(point) || point.length !== 2) {
      const found = Array.isArray(point) ? `an array of ${point.length}` : describe(point);
      throw this.invalid(`expected [timestamp, value], got ${found}`);
    }
    this.reserve(1);
    this.add(point[0], point[1]);
  }

  /** Adds rows `start` to `end`. Those before a bad one stay added. */
  addColumns({ timestamps, values }: Columns, start: number, end: number): void {
    this.reserve(end - start);
    if (!(values instanceof Float64Array)) {
      for (let i = start; i < end; i++) this.add(timestamps[i], values[i]);
      return;
    }
    // Copies between typed arrays of one type keep every bit.
    this.values.set(values.subarray(start, end), this.length);
    if (timestamps instanceof BigInt64Array) {
      this.bigints.set(timestamps.subarray(start, end), this.length);
      this.length += end - start;
    } else {
      for (let i = start; i < end; i++) this.addTimestamp(timestamps[i]);
    }
  }

  /** Empties the buffer. The columns are the caller's until the next point is added. */
  take(): { timestamps: Words; values: Words } {
    const { length } = this;
    this.taken += length;
    this.length = 0;
    return {
      timestamps: this.timestamps.subarray(0, 2 * length),
      values: wordsOf(this.values.subarray(0, length)),
    };
  }

  /** The error for the point that would come next, or `ahead` places after it. */
  invalid(problem: string, ahead = 0): InvalidPointError {
    return new InvalidPointError(this.taken + this.length + ahead, problem);
  }

  private add(timestamp: unknown, value: unknown): void {
    if (typeof value !== "number") {
      throw this.invalid(`the value must be a number, got ${describe(value)}`);
    }
    this.values[this.length] = value;
    this.addTimestamp(timestamp);
  }

  /** Completes the point whose value is in place. */
  private addTimestamp(timestamp: unknown): void {
    if (typeof timestamp === "number" && Number.isSafeInteger(timestamp)) {
      this.timestamps[2 * this.length + HIGH] = Math.floor(timestamp / 2 ** 32);
      this.timestamps[2 * this.length + LOW] = timestamp | 0;
    } else if (typeof timestamp === "bigint" && timestamp >= MIN_INT64 && timestamp <= MAX_INT64) {
      this.bigints[this.length] = timestamp;
    } else {
      throw this.invalid(
        `the timestamp must be a safe integer or a signed 64-bit bigint, got ${describe(timestamp)}`,
      );
    }
    this.length++;
  }

  /** Grows on need, so that a short series does not pay for a whole block. */
  private reserve(count: number): void {
    if (this.length + count <= this.values.length) return;
    const capacity = Math.min(2 * this.length + count, this.blockSize);
    const { bigints, values } = this;
    this.bigints = new BigInt64Array(capacity);
    this.bigints.set(bigints);
    this.timestamps = wordsOf(this.bigints);
    this.values = new Float64Array(capacity);
    this.values.set(values);
  }
}
