import { HeadgateError } from "../core/errors.js";
import { Outlet } from "../core/outlet.js";
import { noop } from "../core/promises.js";
import { COMPLETED, type Ending, type Subscriber } from "../core/protocol.js";
import { Source } from "../core/source.js";
import { failed } from "../sources/failed.js";
import { closedError, streamClass } from "./runtime.js";

interface Write<T> {
  readonly chunk: T;
  delivered: boolean;
  resolve(): void;
  reject(reason: unknown): void;
}

/** A `WritableStream` and the source of its chunks. A write ends when the next chunk is wanted. */
export class Inlet<T> {
  readonly writable: WritableStream<T>;
  /** What closing or aborting the stream waits for. */
  consumed: Promise<unknown> = Promise.resolve();
  /** Called when the subscriber has gone. */
  onRelease: (reason: unknown) => void = noop;
  write: Write<T> | undefined;
  ending: Ending | undefined;
  private controller!: WritableStreamDefaultController;
  private outlet: InletOutlet<T> | undefined;

  readonly source = new Source<T>((subscriber) => {
    if (!this.outlet) return (this.outlet = new InletOutlet(subscriber, this));
    const message = "A WritableStream's chunks can be read once. To share them, use broadcast.";
    const reason = this.ending?.reason ?? new HeadgateError("ALREADY_CONNECTED", message);
    return failed(reason).connect(subscriber);
  });

  constructor() {
    this.writable = new (streamClass("WritableStream"))<T>({
      start: (controller) => {
        this.controller = controller;
        // `abort` below is not called while a write is pending. Older runtimes have no signal.
        const { signal } = controller;
        signal?.addEventListener("abort", () => this.end({ failed: true, reason: signal.reason }));
      },
      write: (chunk) =>
        new Promise((resolve, reject) => {
          this.write = { chunk, delivered: false, resolve, reject };
          this.outlet?.drain();
        }),
      close: async () => {
        this.end(COMPLETED);
        await this.consumed;
      },
      abort: (reason) => {
        this.end({ failed: true, reason });
        return this.consumed.then(noop, noop);
      },
    });
  }

  /** Errors the stream because nothing will read it any more. No reason means a clean end. */
  readonly shut = (reason: unknown): void => {
    if (this.ending) return;
    if (reason === undefined) {
      if (this.write?.delivered) this.write.resolve();
      reason = closedError();
    }
    this.controller.error(reason);
    this.end({ failed: true, reason });
  };

  private end(ending: Ending): void {
    this.ending ??= ending;
    this.write?.reject(ending.reason);
    this.write = undefined;
    this.outlet?.drain();
  }
}

class InletOutlet<T> extends Outlet<T> {
  constructor(
    subscriber: Subscriber<T>,
    private readonly inlet: Inlet<T>,
  ) {
    super(subscriber);
    if (inlet.ending) this.finish(inlet.ending);
  }

  protected pull(): void {
    const { write, ending } = this.inlet;
    if (ending) return this.finish(ending);
    if (!write || this.wanted === 0) return;
    if (write.delivered) {
      this.inlet.write = undefined;
      write.resolve();
    } else {
      write.delivered = true;
      this.emit([write.chunk]);
    }
  }

  protected release(reason: unknown): void {
    this.inlet.onRelease(reason);
  }
}
