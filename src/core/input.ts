import type { Observer, Unsubscribable } from "./helpers/shapes.js";
import type { Source } from "./source.js";

/** An Observable: from RxJS, another library or the platform. */
export type ObservableLike<T> =
  | { subscribe(observer: Observer<T>): Unsubscribable }
  | { subscribe(observer: Observer<T>, options: { signal: AbortSignal }): void }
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

/** A classic Node stream, which emits `data` events. Its type does not say what they are. */
export interface ClassicStreamLike {
  pipe(destination: never): unknown;
  on(name: never, listener: never): unknown;
  resume(): unknown;
}

/** Anything that events can come from. Whatever takes a source takes any of these. */
export type Input<T> =
  | Source<T>
  | Iterable<T>
  | AsyncIterable<T>
  | PromiseLike<T>
  | ReadableStreamLike<T>
  | ResponseLike<T>
  | ObservableLike<T>
  | ClassicStreamLike;

/** The type of the events of an {@link Input}. */
export type EventOf<I> = I extends Input<infer T> ? T : never;
