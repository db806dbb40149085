import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import {
  checkBoolean,
  checkFunction,
  checkOptionalFunction,
  checkOptions,
} from "../core/helpers/options.js";
import { type Awaitable, quietly } from "../core/helpers/promises.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { Operator } from "../core/source.js";
import { awaitInput } from "./defer.js";
import { Flattening } from "./flatten.js";
import { operate } from "./operate.js";

/** What a stage's callbacks return: the events to emit, or nothing. A generator is read on demand. */
export type StageOutput<B> = Awaitable<Iterable<B> | AsyncIterable<B> | undefined | void>;

/** The callbacks of {@link stage}. */
export interface StageOptions<A, B, S> {
  /** Creates the state, once for each subscriber. The other callbacks change it in place. */
  init?: () => S;
  /** Handles one event. */
  handle: (event: A, state: S, context: WorkContext) => StageOutput<B>;
  /** Emits what is left when the source completes. */
  flush?: (state: S, context: WorkContext & { readonly failed: boolean }) => StageOutput<B>;
  /**
   * Whether `flush` also runs when the source fails, ahead of the error. Its context then has
   * `failed` set.
   * @defaultValue false
   */
  flushOnError?: boolean;
  /**
   * Releases the state, however the stream ends. It runs if `init` did, and does not wait for a
   * callback that was aborted.
   */
  close?: (state: S, reason: unknown) => unknown;
}

/**
 * Makes a stateful operator from callbacks, like GenStage's producer-consumer.
 *
 * It reads one event at a time, and only while there is demand. Demand counts the events that it
 * emits, not those that it reads, so one event may produce any number of outputs. Callbacks may be
 * async, and never overlap.
 *
 * @example
 * ```ts
 * import { from, stage, toArray } from "headgate";
 *
 * const pairs = from([1, 2, 3]).pipe(
 *   stage({
 *     init: (): number[] => [],
 *     handle: (n, held) => (held.push(n) === 2 ? [held.splice(0)] : []),
 *     flush: (held) => (held.length > 0 ? [held] : []),
 *   }),
 * );
 * console.log(await toArray(pairs)); // => [ [ 1, 2 ], [ 3 ] ]
 * ```
 */
export function stage<A, B, S = undefined>(options: StageOptions<A, B, S>): Operator<A, B> {
  warnOfUnknownOptions("stage", options, {
    init: true,
    handle: true,
    flush: true,
    flushOnError: true,
    close: true,
  });
  checkFunction("handle", checkOptions(options).handle);
  for (const name of ["init", "flush", "close"] as const)
    checkOptionalFunction(name, options[name]);
  const flushOnError = checkBoolean("flushOnError", options.flushOnError ?? false);

  return operate((outlet, upstream) => {
    let held: { state: S } | undefined;

    const state = (): S => (held ??= { state: options.init?.() as S }).state;
    const close = (reason: unknown): unknown =>
      quietly(() => held && options.close?.(held.state, reason));

    return new Flattening<A, B>(outlet, upstream, {
      concurrency: 1,
      ordered: true,
      project: (event, context) => awaitInput<B>(options.handle(event, state(), context)),
      flush({ failed }, context) {
        if (!options.flush || (failed && !flushOnError)) return [];
        return awaitInput<B>(options.flush(state(), Object.assign(context, { failed })));
      },
      // Without a state, `init` may be the one that is cancelling, and about to return it.
      cleanUp: (reason) => (held ? close(reason) : Promise.resolve().then(() => close(reason))),
    });
  });
}
