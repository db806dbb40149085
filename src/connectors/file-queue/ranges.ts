import { readU64, writeU64 } from "./format.js";

/** The sequence numbers from `from` up to but not including `to`. */
export type SequenceRange = readonly [from: number, to: number];

/** A set of sequence numbers as runs, so that its memory grows with the holes and not the size. */
export class Ranges {
  size = 0;
  /** Each run's first number and the number after its last, in order. Runs never touch. */
  readonly #bounds: number[] = [];

  static of(runs: readonly SequenceRange[]): Ranges {
    const ranges = new Ranges();
    for (const [from, to] of runs) ranges.add(from, to);
    return ranges;
  }

  /** The number after the highest. */
  get next(): number {
    return this.#bounds.at(-1) ?? 1;
  }

  add(from: number, to: number): void {
    if (from >= to) return;
    const bounds = this.#bounds;
    const start = this.#seek(from);
    let stop = start;
    for (; stop < bounds.length && bounds[stop] <= to; stop += 2) {
      this.size -= bounds[stop + 1] - bounds[stop];
      from = Math.min(from, bounds[stop]);
      to = Math.max(to, bounds[stop + 1]);
    }
    bounds.splice(start, stop - start, from, to);
    this.size += to - from;
  }

  covers(from: number, to = from + 1): boolean {
    if (from >= to) return true;
    const index = this.#seek(to);
    return index < this.#bounds.length && this.#bounds[index] <= from;
  }

  runs(): SequenceRange[] {
    const bounds = this.#bounds;
    return Array.from({ length: bounds.length / 2 }, (_, i) => [bounds[2 * i], bounds[2 * i + 1]]);
  }

  encode(): Buffer {
    const bytes = Buffer.allocUnsafe(8 * this.#bounds.length);
    this.#bounds.forEach((bound, index) => writeU64(bytes, bound, 8 * index));
    return bytes;
  }

  addEncoded(bytes: Buffer): void {
    for (let at = 0; at + 16 <= bytes.length; at += 16) {
      this.add(readU64(bytes, at), readU64(bytes, at + 8));
    }
  }

  /** The index of the first run that reaches `bound`. */
  #seek(bound: number): number {
    let low = 0;
    for (let high = this.#bounds.length / 2; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.#bounds[2 * middle + 1] < bound) low = middle + 1;
      else high = middle;
    }
    return 2 * low;
  }
}
