import { type Ending, failure, type WorkContext } from "./protocol.js";

/** The context of one callback. An `AbortController` is costly, so it is made only when read. */
export class Work implements WorkContext {
  declare index: number;
  /** Set once the work has been aborted. */
  declare aborted?: Ending;
  #controller: AbortController | undefined;

  constructor(index: number) {
    this.index = index;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.aborted) this.#controller.abort(this.aborted.reason);
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    this.aborted ??= failure(reason);
    this.#controller?.abort(reason);
  }
}
