import { noop } from "../core/promises.js";
import type { Subscriber } from "../core/protocol.js";
import { Reader } from "../core/reader.js";

/** Emits the value of a promise. */
export class PromiseReader<T> extends Reader<T> {
  constructor(
    subscriber: Subscriber<T>,
    private readonly promise: PromiseLike<T>,
  ) {
    super(subscriber);
  }

  protected read(): void {
    this.when(this.promise, (value) => this.end([value]));
  }

  protected dispose(): void {}
}

/** Keeps a rejection from counting as unhandled while it waits for demand. Lazy thenables stay lazy. */
export function holdRejection(promise: PromiseLike<unknown>): void {
  if (promise instanceof Promise) promise.catch(noop);
}
