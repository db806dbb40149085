import { Decompress } from "fzstd";
import { decoding } from "../../zlib/errors.js";
import { ZSTD_MAGIC } from "./zstd-header.js";
import { limitSequences } from "./zstd-sequence-limit.js";

/** fzstd's private state of a frame. Its version is pinned for it. */
interface FrameState {
  /** Earlier output, for matches to copy from. */
  w: Uint8Array;
  /** Where the output in `w` ends. */
  e: number;
  /** The most that a block can hold. */
  m: number;
}

/**
 * Decodes the blocks of one frame with fzstd. The window is kept here, because fzstd would
 * allocate all that a header declares and move all of it after every block, however small.
 */
export class ZstdBlockDecoder {
  readonly #fzstd = new Decompress((block) => this.#receive(block));
  readonly #state: FrameState;
  readonly #window: number;
  #history = new Uint8Array(0);
  #used = 0;
  #block: Uint8Array = this.#history;

  constructor(window: number, maxBlock: number) {
    // A header with the smallest window, padded by empty fields to the 18 bytes fzstd waits for.
    const header = new Uint8Array(18);
    header.set([...ZSTD_MAGIC, 0xc3]);
    this.#fzstd.push(header);
    this.#state = (this.#fzstd as unknown as { s: FrameState }).s;
    this.#state.m = maxBlock;
    limitSequences(this.#state, maxBlock);
    this.#window = window;
  }

  decode(header: Uint8Array, body: Uint8Array): Uint8Array {
    this.#state.w = this.#history;
    this.#state.e = this.#used;
    decoding("zstd", () => {
      // Given whole blocks, fzstd keeps a view of every one. Given two parts, it lets them go.
      this.#fzstd.push(header);
      this.#fzstd.push(body);
    });
    if ((header[0] & 1) === 0) this.#remember(this.#block);
    return this.#block;
  }

  #receive(block: Uint8Array): void {
    this.#block = block;
    // fzstd next slides the block into its window, which changes nothing if they are the same.
    this.#state.w = block;
  }

  #remember(block: Uint8Array): void {
    if (this.#used + block.length > this.#history.length) {
      const kept = this.#history.subarray(Math.max(0, this.#used - this.#window), this.#used);
      const capacity = 2 * kept.length + block.length;
      if (capacity > this.#history.length) this.#history = new Uint8Array(capacity);
      this.#history.set(kept);
      this.#used = kept.length;
    }
    this.#history.set(block, this.#used);
    this.#used += block.length;
  }
}
