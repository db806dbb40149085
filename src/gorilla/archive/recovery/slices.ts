import type { RandomAccess } from "../reading/file.js";

const SLICE_BYTES = 2 ** 20;

/** Reads a file mostly forwards, a large slice at a time. */
export class Slices {
  readonly size: number;
  readonly #file: RandomAccess;
  readonly #signal: AbortSignal | undefined;
  #start = 0;
  #bytes: Uint8Array = new Uint8Array(0);

  constructor(file: RandomAccess, signal: AbortSignal | undefined) {
    this.size = file.size;
    this.#file = file;
    this.#signal = signal;
  }

  /** The bytes from `start` to the end of a slice: at least `count`, unless the file ends first. */
  async from(start: number, count = 1): Promise<Uint8Array> {
    if (!this.#holds(start, Math.min(start + count, this.size))) {
      this.#bytes = await this.#read(start, start + SLICE_BYTES);
      this.#start = start;
    }
    return this.#bytes.subarray(start - this.#start);
  }

  /** Up to `count` bytes from anywhere. The slice stays where it is. */
  async at(start: number, count: number): Promise<Uint8Array> {
    if (start >= this.size) return new Uint8Array(0);
    const end = Math.min(start + count, this.size);
    if (!this.#holds(start, end)) return this.#read(start, end);
    return this.#bytes.subarray(start - this.#start, end - this.#start);
  }

  #holds(start: number, end: number): boolean {
    return start >= this.#start && end <= this.#start + this.#bytes.length;
  }

  #read(start: number, end: number): Promise<Uint8Array> {
    this.#signal?.throwIfAborted();
    return this.#file.read(start, Math.min(end, this.size), this.#signal);
  }
}
