import { type Awaitable, isPromiseLike } from "../core/helpers/promises.js";
import { Context } from "../core/protocol/context.js";

/** What a step returns for an event that gives nothing. */
export const SKIP = Symbol("skip");

/** One event's way through a stage. It stays synchronous for as long as the callbacks do. */
export type FlowStep = (event: unknown, context: Context) => unknown;

/** Continues with `value`, at once unless it is a promise. */
export function andThen<A, B>(value: Awaitable<A>, next: (value: A) => Awaitable<B>): Awaitable<B> {
  return isPromiseLike<A>(value) ? Promise.resolve(value).then(next) : next(value);
}

export function fuse(first: FlowStep | undefined, second: FlowStep): FlowStep {
  if (!first) return second;
  return (event, context) => {
    const result = first(event, context);
    if (!isPromiseLike(result)) return result === SKIP ? SKIP : second(result, context);
    return andThen(result, (value) =>
      value === SKIP || Context.isAborted(context) ? SKIP : second(value, context),
    );
  };
}
