import { isFunction } from "./promises.js";
import type { Source } from "./source.js";

/** Receives the values of an Observable. */
export interface Observer<T> {
  next(value: T): void;
  error(reason: unknown): void;
  complete(): void;
}

/** Ends a subscription to an Observable. */
export interface Unsubscribable {
  unsubscribe(): void;
}

/** An Observable, from RxJS or another library. */
export type ObservableLike<T> =
  | { subscribe(observer: Observer<T>): Unsubscribable }
  // TypeScript cannot infer `T` from RxJS's overloaded `subscribe`, but can from its `forEach`.
  | {
      subscribe(observer: never): Unsubscribable;
      forEach(next: (value: T) => void, ...rest: never[]): unknown;
    };

/** A `ReadableStream`: the runtime's own, or a polyfill's. */
export type ReadableStreamLike<T> =
  | ReadableStream<T>
  | {
      getReader(): {
        read(): Promise<{ done: false; value: T } | { done: true; value?: T }>;
        cancel(reason?: unknown): Promise<void>;
        releaseLock(): void;
      };
    };

/** A fetch `Response`, whose events are the chunks of its body. */
export interface ResponseLike<T> {
  readonly ok: boolean;
  readonly status: number;
  readonly body: ReadableStreamLike<T> | null;
}

/** Anything that events can come from. Whatever takes a source takes any of these. */
export type Input<T> =
  | Source<T>
  | Iterable<T>
  | AsyncIterable<T>
  | PromiseLike<T>
  | ReadableStreamLike<T>
  | ResponseLike<T>
  | ObservableLike<T>;

/** The type of the events of an {@link Input}. */
export type EventOf<I> = I extends Input<infer T> ? T : never;

/** Where a `Source` keeps its bound `connect`, so that the engine need not import the class. */
export const CONNECT: unique symbol = Symbol();

export function has<Shape>(value: unknown, method: PropertyKey): value is Shape {
  return isFunction((value as Record<PropertyKey, unknown> | null | undefined)?.[method]);
}

/** Where RxJS and other libraries look for an Observable. */
export function observableKey(): symbol | "@@observable" {
  return (Symbol as { observable?: symbol }).observable ?? "@@observable";
}
