import { InvalidPointError } from "./errors.js";
import { pairProblem, pointProblem } from "./point-checks.js";
import { storedTime } from "./stored-time.js";
import type { ColumnsInput, Timestamp, TimeUnit } from "./types.js";
import { LAYOUT, type Words, wordsOf } from "./words.js";

const { HIGH, LOW } = LAYOUT;

/** A format's objection, if any, to the point whose timestamp is at `row` of the block. */
export type PointRule = (timestamps: Words, value: number, row: number) => string | undefined;

/** Allocating takes a tenth of the time of `compress`, so one modest buffer serves the next series. */
const MAX_SPARE_POINTS = 16_384;
let spare: { bigints: BigInt64Array<ArrayBuffer>; values: Float64Array<ArrayBuffer> } | undefined;

/** Checks points and gathers them as columns of words, until they make a block. */
export class PointBuffer {
  readonly #blockSize: number;
  readonly #rule: PointRule | undefined;
  /** The unit that timestamps are converted to. */
  unit: TimeUnit | undefined;
  length = 0;
  /** How many points earlier blocks took. */
  #taken = 0;
  #bigints = spare?.bigints ?? new BigInt64Array(0);
  #timestamps = wordsOf(this.#bigints);
  #values = spare?.values ?? new Float64Array(0);

  constructor(blockSize: number, unit: TimeUnit | undefined, rule?: PointRule) {
    this.unit = unit;
    this.#blockSize = blockSize;
    this.#rule = rule;
    spare = undefined;
  }

  /** How many more points fit. */
  get room(): number {
    return this.#blockSize - this.length;
  }

  addPoint(point: unknown): void {
    this.refuse(pairProblem(point));
    const pair = point as [Timestamp | Date, number];
    this.#reserve(1);
    this.#add(pair[0], pair[1], undefined);
  }

  /** Adds rows `start` to `end`. Those before a bad one stay added. */
  addColumns({ timestamps, values, unit }: ColumnsInput, start: number, end: number): void {
    this.#reserve(end - start);
    if (this.#taken + this.length === 0) this.unit ??= unit;
    if (this.#rule || !(values instanceof Float64Array) || (unit && unit !== this.unit)) {
      for (let i = start; i < end; i++) this.#add(timestamps[i], values[i] as number, unit);
      return;
    }
    // Copies between typed arrays of one type keep every bit.
    this.#values.set(values.subarray(start, end), this.length);
    let next = start;
    if (timestamps instanceof BigInt64Array) {
      this.#bigints.set(timestamps.subarray(start, end), this.length);
      next = end;
    } else if (timestamps instanceof Float64Array) {
      next += copySafeIntegers(timestamps.subarray(start, end), this.#timestamps, this.length);
    }
    this.length += next - start;
    for (; next < end; next++) {
      this.#setTimestamp(timestamps[next], 0, unit);
      this.length++;
    }
  }

  /** Empties the buffer. The columns are the caller's until the next point is added. */
  take(): { timestamps: Words; values: Words } {
    const { length } = this;
    this.#taken += length;
    this.length = 0;
    return {
      timestamps: this.#timestamps.subarray(0, 2 * length),
      values: wordsOf(this.#values.subarray(0, length)),
    };
  }

  /** Gives up the memory. No point may be added afterwards. */
  dispose(): void {
    const bigints = this.#bigints;
    const values = this.#values;
    if (values.length <= MAX_SPARE_POINTS) spare = { bigints, values };
  }

  /** Throws any problem, for the point that would come next or `ahead` places after it. */
  refuse(problem: string | undefined, ahead = 0): void {
    if (problem !== undefined)
      throw new InvalidPointError(this.#taken + this.length + ahead, problem);
  }

  #add(time: Timestamp | Date, value: number, unit: TimeUnit | undefined): void {
    this.#setTimestamp(time, value, unit);
    if (this.#rule) this.refuse(this.#rule(this.#timestamps, value, this.length));
    this.#values[this.length++] = value;
  }

  /** Checks the next point, and puts its timestamp in place. */
  #setTimestamp(time: Timestamp | Date, value: number, unit: TimeUnit | undefined): void {
    this.refuse(pointProblem(time, value));
    const timestamp = storedTime(time, this.unit, unit);
    if (typeof timestamp === "number") setInteger(this.#timestamps, this.length, timestamp);
    else if (typeof timestamp === "bigint") this.#bigints[this.length] = timestamp;
    else this.refuse(timestamp);
  }

  /** Grows on need, so that a short series does not pay for a whole block. */
  #reserve(count: number): void {
    if (this.length + count <= this.#values.length) return;
    const capacity = Math.min(2 * this.length + count, this.#blockSize);
    const bigints = this.#bigints;
    const values = this.#values;
    this.#bigints = new BigInt64Array(capacity);
    this.#bigints.set(bigints);
    this.#timestamps = wordsOf(this.#bigints);
    this.#values = new Float64Array(capacity);
    this.#values.set(values);
  }
}

/** Copies to `row` and on, up to the first that is no safe integer. Returns how many it copied. */
function copySafeIntegers(source: Float64Array, target: Words, row: number): number {
  const count = source.length;
  // Neighbours nearly always share their high word, and one comparison then checks everything.
  let high = 0;
  let base = 0;
  for (let i = 0, at = 2 * row; i < count; i++, at = (at + 2) | 0) {
    const timestamp = source[i];
    const low = timestamp >>> 0;
    if (base + low !== timestamp || timestamp === -(2 ** 53)) {
      if (!Number.isSafeInteger(timestamp)) return i;
      base = timestamp - low;
      high = (base / 2 ** 32) | 0;
    }
    target[at + HIGH] = high;
    target[at + LOW] = low;
  }
  return count;
}

function setInteger(column: Words, row: number, integer: number): void {
  column[2 * row + HIGH] = Math.floor(integer * (1 / 2 ** 32));
  column[2 * row + LOW] = integer | 0;
}
