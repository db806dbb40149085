// The types that follow a message's data and metadata through a pipeline.

/** Joined to the type of a handler, it infers all that the handler returns, `void` included. */
export type Returning<Result> = unknown extends Result
  ? unknown
  : (item: never, context: never) => Result;

/**
 * `Old` if a handler with this result may return nothing, which leaves its messages as they were. A
 * result as wide as `Awaitable` was declared rather than inferred, and says nothing of the handler.
 */
export type Unchanged<Result, Old> =
  PromiseLike<never> extends Result
    ? never
    : [Extract<Awaited<Result>, void>] extends [never]
      ? never
      : Old;

/** The data that may pass `handleMessage` as it was. It names no batcher, so it goes to `default`. */
export type Unhandled<T, P, Prepared, Handled> = unknown extends Handled
  ? Unchanged<Prepared, T>
  : Unchanged<Handled, P | Unchanged<Prepared, T>>;

/** The metadata `M`, with what a handler with this result adds to every message that goes on. */
export type MetadataAfter<Result, M> = M & Known<MetadataOf<Awaited<Result>>>;

type MetadataOf<Value> = Value extends readonly (infer Item)[]
  ? MetadataOf<Item>
  : Value extends { data: never }
    ? never
    : Value extends { metadata: infer M }
      ? M
      : unknown;

type Known<M> = [M] extends [never] ? unknown : M;
