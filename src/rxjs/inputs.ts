import { from, Observable, type ObservableInput, type Subscriber } from "rxjs";
import { isFunction, isPromiseLike, noop } from "../core/helpers/promises.js";
import { has, observableKey } from "../core/helpers/shapes.js";
import { beginDelivery, endDelivery } from "../core/interop/deliveries.js";
import {
  HEAD_START,
  HEAD_START_IN_BYTES,
  type HeadStart,
  NO_HEAD_START,
} from "../core/interop/head-start.js";
import type { Valve } from "../core/interop/valve.js";
import { keepingChunks } from "../sources/early-chunks.js";
import { keepingLines } from "../sources/readline.js";
import { copyOf, iteratesCollection, restOf } from "./collections.js";
import { emitPausing, valveFor } from "./pausing.js";

/**
 * An input that pauses for a full consumer, and otherwise does just what RxJS does with it. Whatever
 * cannot pause, or is no input at all, is returned as it is for RxJS to deal with.
 */
export function pausable<I>(input: I): I | Observable<never> {
  if (input instanceof Observable || input === null || input === undefined) return input;
  // The order is that of RxJS, which decides what an input of several kinds counts as.
  if (has(input, observableKey())) return input;
  if (isArrayLike(input)) return fromArrayLike(input);
  if (isPromiseLike(input)) return input;
  if (has<AsyncIterable<never>>(input, Symbol.asyncIterator))
    return fromAsyncIterable(keepingChunks(keepingLines(input)));
  if (has<Iterable<never>>(input, Symbol.iterator)) return fromIterable(input, HEAD_START);
  if (has<ReadableStream<never>>(input, "getReader")) return fromAsyncIterable(chunksOf(input));
  return input;
}

export function toInner<T>(input: ObservableInput<T>): Observable<T> {
  return input instanceof Observable ? input : from(pausable(input));
}

export function isArrayLike(input: unknown): input is ArrayLike<never> {
  return typeof (input as ArrayLike<never>).length === "number" && !isFunction(input);
}

function fromArrayLike<T>(input: ArrayLike<T>): Observable<T> {
  return new Observable((subscriber) => {
    let items = input;
    let position = 0;
    emitPausing(subscriber, HEAD_START_IN_BYTES, (valve) => {
      while (position < items.length && !subscriber.closed) {
        if (valve?.mustWait()) return void (items = items === input ? copyOf(input) : items);
        subscriber.next(items[position++]);
      }
      subscriber.complete();
    });
  });
}

export function fromIterable<T>(iterable: Iterable<T>, headStart: HeadStart): Observable<T> {
  return new Observable((subscriber) => {
    const original = iterable[Symbol.iterator]();
    const isCollection = iteratesCollection(original);
    let iterator = original;
    /** While it is not waiting, the loop itself sees an unsubscription. */
    let isWaiting = false;
    emitPausing(subscriber, isCollection ? HEAD_START_IN_BYTES : headStart, (valve) => {
      isWaiting = false;
      while (!valve?.mustWait()) {
        const { done, value } = iterator.next();
        if (done) return subscriber.complete();
        subscriber.next(value);
        if (subscriber.closed) return void iterator.return?.();
      }
      if (isCollection && iterator === original) iterator = restOf(original);
      isWaiting = true;
    });
    return isWaiting ? () => void (isWaiting && iterator.return?.()) : undefined;
  });
}

function fromAsyncIterable<T>(iterable: AsyncIterable<T>): Observable<T> {
  return new Observable((subscriber) => {
    let resume = noop;
    const valve = valveFor(subscriber, NO_HEAD_START, () => resume());
    if (!valve) return from(iterable).subscribe(subscriber);
    const resumption = (): Promise<void> => new Promise((resolve) => (resume = resolve));
    emitOnDemand(iterable, subscriber, valve, resumption).catch((reason) =>
      subscriber.error(reason),
    );
    return () => resume();
  });
}

async function emitOnDemand<T>(
  iterable: AsyncIterable<T>,
  subscriber: Subscriber<T>,
  valve: Valve,
  resumption: () => Promise<void>,
): Promise<void> {
  for await (const value of iterable) {
    const depth = beginDelivery();
    try {
      subscriber.next(value);
    } finally {
      endDelivery(depth);
    }
    while (!subscriber.closed && valve.mustWait()) await resumption();
    if (subscriber.closed) return;
  }
  subscriber.complete();
}

/** As in RxJS, a stream that is not async iterable is unlocked and not cancelled. */
async function* chunksOf<T>(stream: ReadableStream<T>): AsyncGenerator<T> {
  const reader = stream.getReader();
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value;
  } finally {
    reader.releaseLock();
  }
}
