import { alreadyConnected, closedError } from "../core/errors.js";
import { createOutlet, type Outlet } from "../core/outlet.js";
import { noop } from "../core/promises.js";
import { COMPLETED, type Ending, failure } from "../core/protocol.js";
import { Source } from "../core/source.js";
import { refuse } from "../sources/refuse.js";
import { streamClass } from "./runtime.js";

interface Write<T> {
  readonly chunk: T;
  delivered?: boolean;
  resolve(): void;
  reject(reason: unknown): void;
}

/** A `WritableStream` and the source of its chunks. A write ends when the next chunk is wanted. */
export interface Inlet<T> {
  readonly writable: WritableStream<T>;
  readonly source: Source<T>;
  /** Errors the stream because nothing will read it any more. No reason means a clean end. */
  readonly shut: (reason?: unknown) => void;
  /** What closing or aborting the stream waits for. */
  consumed?: Promise<unknown>;
}

export function createInlet<T>(shutWithReader: boolean): Inlet<T> {
  let controller: WritableStreamDefaultController;
  let write: Write<T> | undefined;
  let ending: Ending | undefined;
  let outlet: Outlet<T> | undefined;

  const end = (outcome: Ending): void => {
    ending ??= outcome;
    write?.reject(outcome.reason);
    write = undefined;
    outlet?.drain();
  };

  const shut = (reason?: unknown): void => {
    if (ending) return;
    if (reason === undefined) {
      if (write?.delivered) write.resolve();
      reason = closedError();
    }
    controller.error(reason);
    end(failure(reason));
  };

  const pull = (): void => {
    if (ending) return outlet!.end(ending);
    if (!write || !outlet!.wanted()) return;
    if (write.delivered) {
      write.resolve();
      write = undefined;
    } else {
      write.delivered = true;
      outlet!.emit([write.chunk]);
    }
  };

  const source = new Source<T>((subscriber) => {
    if (outlet) return refuse(subscriber, ending?.reason ?? alreadyConnected("A WritableStream"));
    outlet = createOutlet(subscriber, () => ({ pull, release: shutWithReader ? shut : noop }));
    pull();
    return outlet;
  });

  const writable = new (streamClass("WritableStream"))<T>({
    start(given) {
      controller = given;
      // `abort` below is not called while a write is pending. Older runtimes have no signal.
      const { signal } = controller;
      signal?.addEventListener("abort", () => end(failure(signal.reason)));
    },
    write: (chunk) =>
      new Promise((resolve, reject) => {
        write = { chunk, resolve, reject };
        outlet?.drain();
      }),
    async close() {
      end(COMPLETED);
      await inlet.consumed;
    },
    abort(reason) {
      end(failure(reason));
      return inlet.consumed?.then(noop, noop);
    },
  });

  const inlet: Inlet<T> = { writable, source, shut };
  return inlet;
}
