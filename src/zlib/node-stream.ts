import type { Transform } from "node:stream";
import type { Zlib } from "node:zlib";
import { Queue } from "../core/helpers/queue.js";

/** A stream of `node:zlib`, driven one operation at a time and paused while its output waits. */
export class ZlibStream {
  readonly #stream: Transform & Zlib;
  readonly #translate: (error: NodeJS.ErrnoException) => unknown;
  readonly #pieces = new Queue<Uint8Array>();
  #busy = false;
  #failure: { error: unknown } | undefined;
  #wake: (() => void) | undefined;

  constructor(
    stream: Transform & Zlib,
    translate: (error: NodeJS.ErrnoException) => unknown = (error) => error,
  ) {
    this.#stream = stream;
    this.#translate = translate;
    stream.on("data", (piece: Buffer) => {
      this.#pieces.push(piece);
      if (this.#busy && this.#pieces.length > 1) stream.pause();
      this.#wake?.();
    });
    // After input past the end of the data, the stream ends and may never call a write back.
    stream.on("end", this.#done);
    stream.on("close", this.#done);
    stream.on("error", (error) => {
      this.#failure = { error: this.#translate(error) };
      this.#done();
    });
  }

  /** How many bytes zlib has used. It falls behind those written once the data has ended. */
  get consumed(): number {
    return this.#stream.bytesWritten;
  }

  write(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
    return this.#run(() => this.#stream.write(bytes, this.#written));
  }

  /** Writes without pausing for the reader. */
  writeWhole(bytes: Uint8Array): Promise<Uint8Array[]> {
    const stream = this.#stream;
    const pieces = this.#pieces;
    return new Promise((resolve, reject) => {
      const finish = (error?: Error | null): void => {
        if (error) return reject(error);
        while (stream.readableLength > 0) stream.read();
        resolve(pieces.takeAll().map(owned));
      };
      stream.write(bytes, finish);
    });
  }

  flush(kind: number): AsyncGenerator<Uint8Array> {
    return this.#run(() => this.#stream.flush(kind, this.#written));
  }

  end(): AsyncGenerator<Uint8Array> {
    return this.#run(() => this.#stream.end());
  }

  close(): void {
    this.#stream.destroy();
  }

  async *#run(start: () => void): AsyncGenerator<Uint8Array> {
    const stream = this.#stream;
    const pieces = this.#pieces;
    this.#busy = !stream.destroyed;
    if (this.#busy) start();
    for (;;) {
      while (pieces.length > 0) yield owned(pieces.shift());
      if (this.#failure) throw this.#failure.error;
      if (!this.#busy && (stream.readableLength === 0 || stream.destroyed)) return;
      if (stream.isPaused()) stream.resume();
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }

  /** A failed write is left to the error event. */
  readonly #written = (error?: Error | null): void => void (error || this.#done());

  readonly #done = (): void => {
    this.#busy = false;
    this.#wake?.();
  };
}

/**
 * A partial piece shares its buffer with other output, and with uninitialised memory. It is copied
 * when taken, because zlib is by then at work on the next.
 */
function owned(piece: Uint8Array): Uint8Array {
  const whole = piece.length === piece.buffer.byteLength;
  return whole ? new Uint8Array(piece.buffer) : new Uint8Array(piece);
}
