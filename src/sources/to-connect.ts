import { OverflowRule } from "../core/buffers/overflow.js";
import { Place } from "../core/diagnostics/place.js";
import { engineOperatorInRxjs, HeadgateError } from "../core/helpers/errors.js";
import { describe } from "../core/helpers/options.js";
import { ignoreRejection, isPromiseLike, noop } from "../core/helpers/promises.js";
import { has, observableKey } from "../core/helpers/shapes.js";
import type { Input, ReadableStreamLike } from "../core/input.js";
import { COMPLETED } from "../core/protocol/contract.js";
import { type Connect, type Outlet, refuse } from "../core/protocol/outlet.js";
import { Plan } from "../core/protocol/plan.js";
import { PLAN } from "../core/protocol/plan-key.js";
import type { Producer } from "../core/protocol/roles.js";
import type { Steps } from "../core/protocol/step.js";
import { StepLoop } from "../core/protocol/step-loop.js";
import type { Source } from "../core/source.js";
import { isPlainArray, planArray } from "./array.js";
import { readAsyncIterable } from "./async-iterable.js";
import { feedOf, isClassicStream } from "./classic-stream.js";
import { keepingChunks } from "./early-chunks.js";
import { IterableReader } from "./iterable.js";
import { isNodeStream, readNodeStream } from "./node-stream.js";
import { listenTo, type Subscribable } from "./observable.js";
import { isResponse, readResponse, readStream } from "./readable-stream.js";
import { keepingLines } from "./readline.js";

/** Any input as the engine connects it. It does without `Source`, which a bundle may then drop. */
export function toConnect<T>(input: Input<T>, overflow?: OverflowRule<NoInfer<T>>): Connect<T> {
  return toPlan(input, overflow).connect;
}

/** As {@link toConnect}, for a stage that needs to know more of its input. */
export function toPlan<T>(
  input: Input<T>,
  overflow?: OverflowRule<NoInfer<T>>,
  checkStatus?: boolean,
): Plan<T> {
  if (isPlainArray<T>(input)) return planArray(input);
  if (has<Source<T>>(input, PLAN)) return input[PLAN]<T>();
  return planOther(input, overflow, checkStatus);
}

/** The input of an operator. In an RxJS `pipe` it is an Observable, and the result would be no use. */
export function operandPlan<T>(input: Input<T>): Plan<T> {
  if (has<Source<T>>(input, PLAN)) return input[PLAN]<T>();
  if (has(input, "lift") && has(input, "subscribe")) throw engineOperatorInRxjs();
  return toPlan(input);
}

function planOther<T>(
  input: Input<T>,
  overflow: OverflowRule<T> | undefined,
  checkStatus = true,
): Plan<T> {
  if (has<ReadableStreamLike<T>>(input, "getReader")) {
    return new Plan(oneShot((outlet) => readStream<T>(outlet, input)));
  }
  if (isResponse<T>(input))
    return new Plan(oneShot((outlet) => readResponse(outlet, input, checkStatus)));
  if (isPromiseLike<T>(input)) return new Plan(connectPromise(input));
  // As with a promise, a Node stream's error must not crash the process while it waits.
  if (isNodeStream(input)) input.on("error", noop);
  if (has<AsyncIterable<T>>(input, Symbol.asyncIterator))
    return new Plan(connectAsyncIterable(input, overflow));
  if (has<Iterable<T>>(input, Symbol.iterator)) return planIterable(input);
  return new Plan(connectPushing(input, overflow));
}

function connectPromise<T>(promise: PromiseLike<T>): Connect<T> {
  // A rejection must not count as unhandled while it waits for demand.
  ignoreRejection(promise);
  return (outlet) => ({
    read: () => outlet.waitFor(promise, (value) => outlet.end(COMPLETED, [value])),
  });
}

function connectAsyncIterable<T>(
  input: AsyncIterable<T>,
  overflow: OverflowRule<T> | undefined,
): Connect<T> {
  const iterable = keepingChunks(keepingLines(input), overflow);
  const connect: Connect<T> = isNodeStream<T>(input)
    ? (outlet) => readNodeStream(outlet, input, iterable)
    : (outlet) => readAsyncIterable(outlet, iterable);
  return isReadOnce(input) ? oneShot(connect) : connect;
}

function planIterable<T>(iterable: Iterable<T>): Plan<T> {
  const open = <R>(outlet: Outlet<R>, steps?: Steps): Producer =>
    new IterableReader(outlet, iterable, new StepLoop<T, R>(steps));
  const read = isReadOnce(iterable) ? (oneShot(open) as typeof open) : open;
  return new Plan<T>(read, undefined, { source: read, steps: undefined, read, array: undefined });
}

function isReadOnce(iterable: unknown): boolean {
  return has(iterable, "next") || has(iterable, "destroy");
}

/** An Observable or a classic Node stream, whose events may come without demand. */
function connectPushing<T>(input: unknown, overflow: OverflowRule<T> | undefined): Connect<T> {
  const key = observableKey();
  const observable = has<Record<typeof key, () => unknown>>(input, key) ? input[key]() : input;
  const rule =
    overflow ?? new OverflowRule<T>(undefined, { place: new Place("a Headgate stream") });
  if (has<Subscribable<T>>(observable, "subscribe"))
    return (outlet) => listenTo(outlet, observable, rule);
  if (isClassicStream(input)) {
    const feed = feedOf(input, rule);
    return (outlet) => feed.readInto(outlet);
  }
  throw new HeadgateError(
    "INVALID_INPUT",
    "An input must be a Source, iterable, async iterable, promise, ReadableStream, Response, " +
      `readable Node stream or Observable, got ${describe(input)}`,
  );
}

/** An input that a failure has closed would look empty to `retry`, so it repeats that failure. */
function oneShot<T>(connect: (outlet: Outlet<T>, steps?: Steps) => Producer): typeof connect {
  let latest: Outlet<T> | undefined;
  return (outlet, steps) => {
    if (latest?.reason !== undefined) return refuse(outlet, latest.reason);
    latest = outlet;
    return connect(outlet, steps);
  };
}
