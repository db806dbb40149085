import type { EventOf, Input } from "../core/input.js";
import { COMPLETED } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Loop } from "../core/protocol/roles.js";
import type { Source } from "../core/source.js";
import type { Inlet } from "./inlet.js";
import { sideBySide } from "./side-by-side.js";

/**
 * Emits a tuple of the first event of each input, then one of the second, and so on. When one input
 * has ended or failed and its events are used up, so has the stream, and the others are cancelled.
 *
 * It asks no input for more events than its consumer wants, and the inputs share a limit of 1000.
 *
 * @example
 * ```ts
 * import { toArray, zip } from "headgate";
 *
 * console.log(await toArray(zip([1, 2, 3], "ab"))); // => [ [ 1, 'a' ], [ 2, 'b' ] ]
 * ```
 */
export function zip<I extends readonly Input<unknown>[]>(
  ...inputs: I
): Source<{ -readonly [K in keyof I]: EventOf<I[K]> }> {
  const tuples = sideBySide<unknown, unknown[]>(
    inputs,
    (outlet, inlets) => new Zipping(outlet, inlets),
  );
  return tuples as Source<{ -readonly [K in keyof I]: EventOf<I[K]> }>;
}

class Zipping<T> implements Loop {
  readonly #outlet: Outlet<T[]>;
  readonly #inlets: readonly Inlet<T>[];

  constructor(outlet: Outlet<T[]>, inlets: readonly Inlet<T>[]) {
    this.#outlet = outlet;
    this.#inlets = inlets;
  }

  advance(): boolean {
    const outlet = this.#outlet;
    const inlets = this.#inlets;
    const wanted = outlet.wanted();
    let ready = wanted;
    if (inlets.length === 0) outlet.end(COMPLETED);
    for (const inlet of inlets) {
      if (inlet.ending) outlet.end(inlet.ending);
      ready = Math.min(ready, inlet.length);
    }
    if (wanted === 0 || !outlet.isOpen) return false;
    if (ready > 0) this.#emit(ready);
    else for (const inlet of inlets) inlet.refill(wanted);
    return false;
  }

  #emit(count: number): void {
    const tuples: T[][] = [];
    while (tuples.length < count) tuples.push(this.#inlets.map(takeEvent));
    this.#outlet.emit(tuples);
  }
}

function takeEvent<T>(inlet: Inlet<T>): T {
  return inlet.shift();
}
