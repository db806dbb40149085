import type { WorkContext } from "./contract.js";

/**
 * What a callback is given. An `AbortController` is costly, so it is made only when the signal is
 * read. The engine's own operations are static, which keeps them off the object that users see.
 */
export class Context implements WorkContext {
  readonly index: number;
  /** The controller once the signal has been read. Until then, the reason for aborting, if any. */
  #abort: AbortController | [reason: unknown] | undefined;

  constructor(index: number) {
    this.index = index;
  }

  get signal(): AbortSignal {
    const abort = this.#abort;
    if (abort && !Array.isArray(abort)) return abort.signal;
    const controller = new AbortController();
    if (abort) controller.abort(abort[0]);
    this.#abort = controller;
    return controller.signal;
  }

  static abort(context: Context | undefined, reason: unknown): void {
    if (!context) return;
    if (!context.#abort) context.#abort = [reason];
    else if (!Array.isArray(context.#abort)) context.#abort.abort(reason);
  }

  static isAborted(context: Context): boolean {
    const abort = context.#abort;
    return abort !== undefined && (Array.isArray(abort) || abort.signal.aborted);
  }
}
