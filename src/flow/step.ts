import { isPromiseLike } from "../core/promises.js";
import type { Awaitable } from "../core/protocol.js";
import type { Work } from "../core/work.js";

/** What a step returns for an event that gives nothing. */
export const SKIP = Symbol("skip");

/** One event's way through a stage. It stays synchronous for as long as the callbacks do. */
export type Step = (event: unknown, work: Work) => unknown;

/** Continues with `value`, at once unless it is a promise. */
export function andThen<A, B>(value: Awaitable<A>, next: (value: A) => Awaitable<B>): Awaitable<B> {
  return isPromiseLike<A>(value) ? Promise.resolve(value).then(next) : next(value);
}

export function fuse(first: Step | undefined, second: Step): Step {
  if (!first) return second;
  return (event, work) => {
    const result = first(event, work);
    if (!isPromiseLike(result)) return result === SKIP ? SKIP : second(result, work);
    return andThen(result, (value) =>
      value === SKIP || work.aborted ? SKIP : second(value, work),
    );
  };
}
