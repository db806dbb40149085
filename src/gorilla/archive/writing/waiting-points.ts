import type { Timestamp } from "../../types.js";
import { LAYOUT, type Words, wordsOf } from "../../words.js";

const { HIGH, LOW } = LAYOUT;

/** A timestamp, a value, a link and the value's type. */
export const POINT_BYTES = 21;
export const NONE = -1;

/** The rows of a series' first and last waiting point. `first` is `NONE` if it has none. */
export interface WaitingRows {
  first: number;
  last: number;
}

/** One block of a series, before it is encoded. */
export interface RawBlock {
  readonly timestamps: Words;
  readonly values: Words;
  readonly holdsIntegers: boolean;
}

/**
 * The points of all series in order of arrival, each linked to the next of its series. A buffer for
 * each series would cost more than its points where there are very many.
 */
export class WaitingPoints {
  readonly #capacity: number;
  readonly #blockSize: number;
  #length = 0;
  /** Each row is a timestamp and a value. The three are views of the same memory. */
  #floats = new Float64Array(0);
  #bigints = new BigInt64Array(0);
  #words: Words = new Int32Array(0);
  #next = new Int32Array(0);
  #isInteger = new Uint8Array(0);
  /** Holds the block that was taken last. */
  #block = new Int32Array(0);

  constructor(capacity: number, blockSize: number) {
    this.#capacity = capacity;
    this.#blockSize = blockSize;
  }

  get isFull(): boolean {
    return this.#length === this.#capacity;
  }

  add(series: WaitingRows, timestamp: Timestamp, value: number | bigint): void {
    if (this.#length === this.#next.length) this.#grow();
    const row = this.#length++;
    if (typeof timestamp === "bigint") {
      this.#bigints[2 * row] = timestamp;
    } else {
      this.#words[4 * row + HIGH] = Math.floor(timestamp / 2 ** 32);
      this.#words[4 * row + LOW] = timestamp | 0;
    }
    if (typeof value === "bigint") this.#bigints[2 * row + 1] = value;
    else this.#floats[2 * row + 1] = value;
    this.#isInteger[row] = typeof value === "bigint" ? 1 : 0;
    this.#next[row] = NONE;
    if (series.first === NONE) series.first = row;
    else this.#next[series.last] = row;
    series.last = row;
  }

  /** A hash of the timestamps of the block that `take` would give. */
  clockHash({ first }: WaitingRows): number {
    const words = this.#words;
    const next = this.#next;
    let hash = 1;
    for (let row = first, count = 0; this.#belongs(row, first, count); row = next[row], count++) {
      hash = Math.imul(hash ^ words[4 * row + LOW], 0x9e3779b1) + words[4 * row + HIGH];
      hash ^= hash >>> 15;
    }
    return hash;
  }

  /** Removes the next block of a series. It is valid until the next call. */
  take(series: WaitingRows): RawBlock {
    const words = this.#words;
    const next = this.#next;
    const block = this.#block;
    const { first } = series;
    const half = block.length / 2;
    let row = first;
    let count = 0;
    for (; this.#belongs(row, first, count); row = next[row], count++) {
      block[2 * count] = words[4 * row];
      block[2 * count + 1] = words[4 * row + 1];
      block[half + 2 * count] = words[4 * row + 2];
      block[half + 2 * count + 1] = words[4 * row + 3];
    }
    series.first = row;
    return {
      timestamps: block.subarray(0, 2 * count),
      values: block.subarray(half, half + 2 * count),
      holdsIntegers: this.#isInteger[first] === 1,
    };
  }

  /** Reuses the memory, once every point has been taken. */
  clear(): void {
    this.#length = 0;
  }

  /** Whether a row joins the `count` before it in a block, whose values are of one type. */
  #belongs(row: number, first: number, count: number): boolean {
    return (
      row !== NONE && count < this.#blockSize && this.#isInteger[row] === this.#isInteger[first]
    );
  }

  /** Grows on need, so that a small archive does not pay for the whole budget. */
  #grow(): void {
    const wanted = Math.max(4 * this.#length, 256);
    const rows = 2 * wanted > this.#capacity ? this.#capacity : wanted;
    const words = this.#words;
    const next = this.#next;
    const isInteger = this.#isInteger;
    this.#floats = new Float64Array(2 * rows);
    this.#bigints = new BigInt64Array(this.#floats.buffer);
    this.#words = wordsOf(this.#floats);
    this.#words.set(words);
    this.#next = new Int32Array(rows);
    this.#next.set(next);
    this.#isInteger = new Uint8Array(rows);
    this.#isInteger.set(isInteger);
    this.#block = new Int32Array(4 * Math.min(rows, this.#blockSize));
  }
}
