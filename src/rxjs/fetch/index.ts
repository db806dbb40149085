/**
 * The `fromFetch` of `rxjs/fetch`, with backpressure. Import from here instead of `rxjs/fetch`.
 *
 * @module headgate/rxjs/fetch
 */

import { fromFetch as stockFromFetch } from "rxjs/fetch";
import { pausable } from "../inputs.js";
import type { Overloaded } from "../operate.js";

/**
 * Makes a request with `fetch` for each subscriber. It emits the `Response`, or the events of the
 * input that `selector` makes of it.
 *
 * What `selector` returns, such as the response's body, pauses while a consumer downstream is full.
 * Unsubscribing before it has ended aborts the request. So does `init.signal`, though a paused body
 * fails only when it is next read.
 *
 * @example
 * ```ts
 * import { concatMap } from "headgate/rxjs";
 * import { fromFetch } from "headgate/rxjs/fetch";
 *
 * const save = async (chunk: Uint8Array) => console.log("saved", chunk.length);
 *
 * fromFetch<Uint8Array>("data:,hello", { selector: (response) => response.body! })
 *   .pipe(concatMap(save))
 *   .subscribe(); // => saved 5
 * ```
 *
 * @function
 */
export const fromFetch: typeof stockFromFetch = (
  input: string | Request,
  init?: Overloaded,
): Overloaded => {
  const selector = init?.selector;
  if (!selector) return stockFromFetch(input, init);
  return stockFromFetch(input, { ...init, selector: (response) => pausable(selector(response)) });
};
