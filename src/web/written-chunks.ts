import { alreadyConnected, closedError } from "../core/helpers/errors.js";
import { noop } from "../core/helpers/promises.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import { type Outlet, refuse } from "../core/protocol/outlet.js";
import { type Source, sourceOf } from "../core/source.js";
import { streamClass } from "./runtime.js";

interface Write<T> {
  readonly chunk: T;
  isDelivered: boolean;
  resolve(): void;
  reject(reason: unknown): void;
}

/** A `WritableStream` and the source of its chunks. A write ends when the next chunk is wanted. */
export class WrittenChunks<T> {
  readonly source: Source<T>;
  readonly writable: WritableStream<T>;
  #controller!: WritableStreamDefaultController;
  #outlet: Outlet<T> | undefined;
  #write: Write<T> | undefined;
  #ending: Ending | undefined;
  /** What closing or aborting the stream waits for. */
  #consumed: Promise<unknown> | undefined;

  /** @param shutsWithReader - Whether the stream errors as soon as the source is cancelled. */
  constructor(shutsWithReader: boolean) {
    this.source = sourceOf((outlet) => {
      if (this.#outlet) {
        return refuse(outlet, this.#ending?.reason ?? alreadyConnected("A WritableStream"));
      }
      this.#outlet = outlet;
      outlet.keepScope();
      this.#pull();
      const cleanUp = shutsWithReader ? (reason: unknown) => this.shut(reason) : noop;
      return { pull: () => this.#pull(), cleanUp };
    });

    this.writable = new (streamClass("WritableStream"))<T>({
      start: (controller) => {
        this.#controller = controller;
        // `abort` below is not called while a write is pending. Older runtimes have no signal.
        const { signal } = controller;
        signal?.addEventListener("abort", () => this.#end(failure(signal.reason)));
      },
      write: (chunk) =>
        new Promise((resolve, reject) => {
          this.#write = { chunk, isDelivered: false, resolve, reject };
          this.#outlet?.wake();
        }),
      close: async () => {
        this.#end(COMPLETED);
        await this.#consumed;
      },
      abort: (reason) => {
        this.#end(failure(reason));
        return this.#consumed?.then(noop, noop);
      },
    });
  }

  /** Ties the stream to the promise of the sink that reads the source. */
  endWith(consumed: Promise<unknown>): void {
    this.#consumed = consumed;
    consumed.then(
      () => this.shut(),
      (reason) => this.shut(reason),
    );
  }

  /** Errors the stream because nothing will read it any more. No reason means a clean end. */
  shut(reason?: unknown): void {
    if (this.#ending) return;
    if (reason === undefined && this.#write?.isDelivered) this.#write.resolve();
    const error = reason === undefined ? closedError() : reason;
    this.#controller.error(error);
    this.#end(failure(error));
  }

  #end(ending: Ending): void {
    this.#ending ??= ending;
    this.#write?.reject(ending.reason);
    this.#write = undefined;
    this.#outlet?.wake();
  }

  #pull(): void {
    const [outlet, write] = [this.#outlet!, this.#write];
    if (this.#ending) return outlet.end(this.#ending);
    if (!write || outlet.wanted() === 0) return;
    if (write.isDelivered) {
      write.resolve();
      this.#write = undefined;
    } else {
      write.isDelivered = true;
      outlet.emit([write.chunk]);
    }
  }
}
