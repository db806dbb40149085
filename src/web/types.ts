import type { ClassicStreamLike, ReadableStreamLike } from "../core/input.js";

/** A `WritableStream`: the runtime's own, or a polyfill's. */
export interface WritableStreamLike<T> {
  readonly locked: boolean;
  getWriter(): {
    readonly closed: Promise<unknown>;
    readonly ready: Promise<unknown>;
    readonly desiredSize: number | null;
    write(chunk: T): Promise<void>;
    close(): Promise<void>;
    abort(reason?: unknown): Promise<void>;
    releaseLock(): void;
  };
}

/** A `TransformStream` or another pair of streams: the runtime's own, or a polyfill's. */
export interface TransformStreamLike<A, B> {
  readonly writable: WritableStreamLike<A>;
  readonly readable: ReadableStreamLike<B>;
}

/** The two ends of a transform, as `pipeThrough` takes them. */
export interface StreamPair<A, B> {
  readonly writable: WritableStream<A>;
  readonly readable: ReadableStream<B>;
}

/** A Node `Writable`, or an HTTP request or response that is being sent. */
export interface NodeWritableLike<T> {
  write(chunk: T): boolean;
  end(): unknown;
  on(name: string, listener: (value: unknown) => void): unknown;
  removeListener(name: string, listener: (value: unknown) => void): unknown;
}

/** A Node `Duplex` or `Transform`. */
export interface NodeDuplexLike<A, B> extends NodeWritableLike<A>, AsyncIterable<B> {}

/** A classic Node stream that is both written and read. It is often typed for text, whatever it takes. */
export type ClassicDuplexLike = NodeWritableLike<never> & ClassicStreamLike;
