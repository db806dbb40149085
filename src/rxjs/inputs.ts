import { from, Observable, type ObservableInput, type Subscriber } from "rxjs";
import { findGate, type Gate } from "../core/gate.js";
import { has, observableKey } from "../core/interop.js";
import { DEFAULT_MAX_DEMAND } from "../core/limits.js";
import { isFunction, isPromiseLike } from "../core/promises.js";
import { keepingLines } from "../sources/readline.js";
import { Pauses } from "./pauses.js";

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
    return fromAsyncIterable(keepingLines(input));
  if (has<Iterable<never>>(input, Symbol.iterator)) return fromIterable(input);
  if (has<ReadableStream<never>>(input, "getReader")) return fromAsyncIterable(chunksOf(input));
  return input;
}

/**
 * As {@link pausable}, for an input that was given to an operator. A short array is in memory anyway,
 * and pausing it could only change a result, as when `switchMap` drops what it has not yet emitted.
 */
export function pausableIfLong<I>(input: I): I | Observable<never> {
  return isShortArray(input) ? input : pausable(input);
}

export function isShortArray<T>(input: unknown): input is readonly T[] {
  return Array.isArray(input) && input.length <= DEFAULT_MAX_DEMAND;
}

export function toInner<T>(input: ObservableInput<T>): Observable<T> {
  return input instanceof Observable ? input : from(pausableIfLong(input));
}

function isArrayLike(input: unknown): input is ArrayLike<never> {
  return typeof (input as ArrayLike<never>).length === "number" && !isFunction(input);
}

function fromArrayLike<T>(array: ArrayLike<T>): Observable<T> {
  return new Observable((subscriber) => {
    let position = 0;
    const run = (pauses: Pauses): void => {
      while (position < array.length && !subscriber.closed) {
        if (pauses.mustWait()) return;
        subscriber.next(array[position++]);
      }
      subscriber.complete();
    };
    run(new Pauses(subscriber, run));
  });
}

function fromIterable<T>(iterable: Iterable<T>): Observable<T> {
  return new Observable((subscriber) => {
    const iterator = iterable[Symbol.iterator]();
    /** While it is not waiting, the loop itself sees an unsubscription. */
    let isWaiting = false;
    const run = (pauses: Pauses): void => {
      isWaiting = false;
      while (!pauses.mustWait()) {
        const { done, value } = iterator.next();
        if (done) return subscriber.complete();
        subscriber.next(value);
        if (subscriber.closed) return void iterator.return?.();
      }
      isWaiting = true;
    };
    run(new Pauses(subscriber, run));
    return isWaiting ? () => void (isWaiting && iterator.return?.()) : undefined;
  });
}

function fromAsyncIterable<T>(iterable: AsyncIterable<T>): Observable<T> {
  return new Observable((subscriber) => {
    const gate = findGate(subscriber);
    if (!gate) return from(iterable).subscribe(subscriber);
    emitOnDemand(iterable, subscriber, gate).catch((reason) => subscriber.error(reason));
  });
}

async function emitOnDemand<T>(
  iterable: AsyncIterable<T>,
  subscriber: Subscriber<T>,
  gate: Gate,
): Promise<void> {
  let resume = (): void => {};
  const waiter = { wake: () => resume() };
  subscriber.add(() => {
    gate.forget(waiter);
    resume();
  });
  for await (const value of iterable) {
    subscriber.next(value);
    while (!subscriber.closed && gate.roomFor(waiter) <= 0) {
      await new Promise<void>((resolve) => (resume = resolve));
    }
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
