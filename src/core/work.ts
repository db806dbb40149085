import type { WorkContext } from "./protocol.js";

/** The context of one callback. An `AbortController` is costly, so it is made only when read. */
export class Work implements WorkContext {
  #controller: AbortController | undefined;
  #aborted: { reason: unknown } | undefined;

  constructor(readonly index: number) {}

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      if (this.#aborted) this.#controller.abort(this.#aborted.reason);
    }
    return this.#controller.signal;
  }

  get aborted(): boolean {
    return this.#aborted !== undefined;
  }

  abort(reason: unknown): void {
    this.#aborted ??= { reason };
    this.#controller?.abort(reason);
  }
}
