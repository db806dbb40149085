import { DecodeError } from "../../errors.js";

/** What V8 takes for one series, page or block in an open archive, as an estimate. */
export const ENTRY_BYTES = 576;

/** Counts what an open archive holds in memory. */
export class Budget {
  readonly #maxBytes: number;
  #used = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** Call it before allocating. */
  spend(bytes: number, offset: number, what = "the index"): void {
    this.#used += bytes;
    if (this.#used <= this.#maxBytes) return;
    const problem =
      `${what} needs more memory than maxBytes (${this.#maxBytes}). ` +
      `Raise it, or use archiveDecode or ArchiveDecoderStream.`;
    throw new DecodeError("LIMIT_EXCEEDED", offset, problem);
  }
}
