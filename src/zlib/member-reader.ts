import { truncated } from "./errors.js";

/** No piece of output is longer than this. */
export const MAX_PIECE = 128 * 1024;

/**
 * A parser written as straight-line code. It yields each piece of output, and `undefined` when it
 * has used all its input and needs more.
 */
export type Parser<Result = void> = Generator<Uint8Array | undefined, Result, void>;

/** The input that a parser has not used yet. */
export class ByteCursor {
  bytes: Uint8Array = new Uint8Array(0);

  /** Takes up to `length` bytes, as a view. */
  take(length: number): Uint8Array {
    const taken = this.bytes.subarray(0, length);
    this.bytes = this.bytes.subarray(taken.length);
    return taken;
  }

  /** Takes exactly `length` bytes, as a copy, across as many chunks as that needs. */
  *read(length: number): Parser<Uint8Array<ArrayBuffer>> {
    const field = new Uint8Array(length);
    for (let filled = 0; ; yield) {
      const part = this.take(length - filled);
      field.set(part, filled);
      filled += part.length;
      if (filled === length) return field;
    }
  }
}

/** Decompresses one member (a deflate stream, a zlib stream, a zstd frame) from input cut anywhere. */
export class MemberReader {
  readonly #format: string;
  readonly #input = new ByteCursor();
  readonly #parser: Parser;
  #finished = false;
  #failure: { error: unknown } | undefined;

  constructor(format: string, parse: (input: ByteCursor) => Parser) {
    this.#format = format;
    this.#parser = parse(this.#input);
  }

  /** Whether the member has ended and passed its checks. */
  get finished(): boolean {
    return this.#finished;
  }

  /** The input after the member's end. It may be a view of the last chunk. */
  get rest(): Uint8Array {
    return this.#finished ? this.#input.bytes : new Uint8Array(0);
  }

  /**
   * Adds input, and decompresses it only as far as the result is iterated. The pieces are the
   * caller's to keep, and `bytes` may be reused once the iteration has ended.
   */
  push(bytes: Uint8Array): Iterable<Uint8Array> {
    const unused = this.#input.bytes;
    if (unused.length === 0) {
      this.#input.bytes = bytes;
    } else {
      this.#input.bytes = new Uint8Array(unused.length + bytes.length);
      this.#input.bytes.set(unused);
      this.#input.bytes.set(bytes, unused.length);
    }
    return this.#pieces();
  }

  /** Says that no more input will come. Throws unless the member is complete. */
  end(): void {
    if (this.#failure) throw this.#failure.error;
    if (!this.#finished) throw truncated(this.#format);
  }

  *#pieces(): Generator<Uint8Array, void, void> {
    for (let piece = this.#next(); piece; piece = this.#next()) yield piece;
  }

  #next(): Uint8Array | undefined {
    // A generator that has thrown reports that it is done, which would pass for success.
    if (this.#failure) throw this.#failure.error;
    try {
      const step = this.#parser.next();
      if (!step.done) return step.value;
      this.#finished = true;
      return undefined;
    } catch (error) {
      this.#failure = { error };
      throw error;
    }
  }
}
