import type { Timestamp } from "../../types.js";
import { LAYOUT, type Words, wordsOf } from "../../words.js";

const { HIGH, LOW } = LAYOUT;

/** The rows of a run fill one cache line. */
const RUN_ROWS = 4;
/** Each row has a timestamp, a value and the value's type, and the run has a link. */
const RUN_BYTES = RUN_ROWS * 17 + 4;
const MAX_RESERVED_RUNS = 16;
/** Memory is taken in slabs of 2^13 rows, so that it grows on need and is never copied. */
const SLAB_BITS = 13;
const SLAB_ROWS = 2 ** SLAB_BITS;
export const NONE = -1;

/** The rows of a series' first and last waiting point. `first` is `NONE` if it has none. */
export interface WaitingRows {
  first: number;
  last: number;
  /** How many runs it has. */
  runs: number;
  /** A hash of the timestamps that it has been given since it last had none. */
  clockHash: number;
}

/** One block of a series, before it is encoded. */
export interface RawBlock {
  readonly timestamps: Words;
  readonly values: Words;
  readonly holdsIntegers: boolean;
}

class Slab {
  /** Each row is a timestamp and a value. The three are views of the same memory. */
  readonly floats: Float64Array;
  readonly bigints: BigInt64Array;
  readonly words: Words;
  readonly isInteger: Uint8Array;
  /** For each run, the first row of the next, or `NONE`. */
  readonly links: Int32Array;

  constructor(runs: number) {
    this.floats = new Float64Array(2 * RUN_ROWS * runs);
    this.bigints = new BigInt64Array(this.floats.buffer);
    this.words = wordsOf(this.floats);
    this.isInteger = new Uint8Array(RUN_ROWS * runs);
    this.links = new Int32Array(runs);
  }
}

/**
 * The points of all series in short runs, each linked to the next of its series. A buffer for each
 * series would cost more than its points where there are very many, and a link for each point would
 * make a block slow to gather.
 */
export class WaitingPoints {
  readonly #maxRuns: number;
  readonly #blockSize: number;
  readonly #slabs: Slab[] = [];
  #runs = 0;
  /** Holds the block that was taken last. */
  #block = new Int32Array(0);

  constructor(maxBytes: number, blockSize: number) {
    this.#maxRuns = Math.floor(maxBytes / RUN_BYTES);
    this.#blockSize = blockSize;
  }

  /** Whether the next point may find no room. */
  get isFull(): boolean {
    return this.#runs === this.#maxRuns;
  }

  add(series: WaitingRows, timestamp: Timestamp, value: number | bigint): void {
    const row = this.#nextRow(series);
    const slab = this.#slabs[row >> SLAB_BITS];
    const at = row & (SLAB_ROWS - 1);
    if (typeof timestamp === "bigint") {
      slab.bigints[2 * at] = timestamp;
    } else {
      slab.words[4 * at + HIGH] = Math.floor(timestamp * (1 / 2 ** 32));
      slab.words[4 * at + LOW] = timestamp | 0;
    }
    if (typeof value === "bigint") slab.bigints[2 * at + 1] = value;
    else slab.floats[2 * at + 1] = value;
    slab.isInteger[at] = typeof value === "bigint" ? 1 : 0;
    const mixed = Math.imul(series.clockHash ^ slab.words[4 * at + LOW], 0x9e3779b1);
    series.clockHash = mixed ^ (mixed >>> 15) ^ slab.words[4 * at + HIGH];
  }

  /** Removes the next block of a series, whose values are of one type. It is valid until the next call. */
  take(series: WaitingRows): RawBlock {
    const slabs = this.#slabs;
    const block = this.#block;
    const half = block.length >> 1;
    const { last } = series;
    let row = series.first;
    const type = slabs[row >> SLAB_BITS].isInteger[row & (SLAB_ROWS - 1)];
    let end = 0;
    for (const limit = 2 * this.#blockSize; row !== NONE && end < limit; end += 2) {
      const { words, isInteger, links } = slabs[row >> SLAB_BITS];
      const at = row & (SLAB_ROWS - 1);
      if (isInteger[at] !== type) break;
      block[end] = words[4 * at];
      block[end + 1] = words[4 * at + 1];
      block[half + end] = words[4 * at + 2];
      block[half + end + 1] = words[4 * at + 3];
      if (row === last) row = NONE;
      else row = endsRun(row) ? links[runOf(row)] : row + 1;
    }
    series.first = row;
    return {
      timestamps: block.subarray(0, end),
      values: block.subarray(half, half + end),
      holdsIntegers: type === 1,
    };
  }

  /** Reuses the memory, once every point has been taken. */
  clear(): void {
    this.#runs = 0;
  }

  #nextRow(series: WaitingRows): number {
    const { first, last } = series;
    if (first === NONE) {
      series.runs = 0;
      series.clockHash = 1;
      return (series.first = series.last = this.#reserve(series));
    }
    if (!endsRun(last)) return ++series.last;
    const { links } = this.#slabs[last >> SLAB_BITS];
    if (links[runOf(last)] === NONE) links[runOf(last)] = this.#reserve(series);
    return (series.last = links[runOf(last)]);
  }

  /**
   * Gives a series more runs, and returns their first row. A long series gets several side by side,
   * which are quicker to gather, but never more than an eighth of what it has.
   */
  #reserve(series: WaitingRows): number {
    const count = Math.min(series.runs >> 3 || 1, MAX_RESERVED_RUNS, this.#maxRuns - this.#runs);
    const first = RUN_ROWS * this.#runs;
    series.runs += count;
    this.#runs += count;
    for (let row = first, left = count; left > 0; row += RUN_ROWS, left--) {
      if (row >> SLAB_BITS === this.#slabs.length) this.#addSlab(row);
      this.#slabs[row >> SLAB_BITS].links[runOf(row)] = left > 1 ? row + RUN_ROWS : NONE;
    }
    return first;
  }

  #addSlab(firstRow: number): void {
    const runs = Math.min(SLAB_ROWS, RUN_ROWS * this.#maxRuns - firstRow) / RUN_ROWS;
    this.#slabs.push(new Slab(runs));
    const longest = Math.min(firstRow + RUN_ROWS * runs, this.#blockSize);
    if (4 * longest > this.#block.length) {
      this.#block = new Int32Array(4 * Math.min(2 * longest, this.#blockSize));
    }
  }
}

function endsRun(row: number): boolean {
  return (row & (RUN_ROWS - 1)) === RUN_ROWS - 1;
}

/** The number of a row's run within its slab. */
function runOf(row: number): number {
  return ((row & (SLAB_ROWS - 1)) / RUN_ROWS) | 0;
}
