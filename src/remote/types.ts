import type { HeadgateError } from "../core/helpers/errors.js";
import type { Awaitable } from "../core/helpers/promises.js";
import type { EventOf, Input } from "../core/input.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { Source } from "../core/source.js";

/** A `MessagePort`, a Node or Web worker, or a worker's `parentPort` or `self`. */
export interface PortLike {
  postMessage(message: unknown): void;
}

/** A `WebSocket` of the platform or of the `ws` package. It may still be opening. */
export interface SocketLike {
  readonly readyState: number;
  readonly bufferedAmount: number;
  send(data: string): void;
  close(code?: number): void;
}

/** Writes an array of values as text or as bytes, and reads it back. */
export type Codec =
  | { encode(values: unknown[]): Uint8Array; decode(data: Uint8Array): unknown }
  | { encode(values: unknown[]): string; decode(data: string): unknown };

/**
 * Makes the input for one stream, or a promise of it. The argument is whatever the other end sent,
 * so check it. The signal aborts when the stream is cancelled or the connection closes.
 */
export type SourceFactory = (
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` fits every parameter
  argument: any,
  context: WorkContext,
) => Awaitable<Input<unknown>>;

/** How far ahead of its consumer a remote source is read. */
export interface RemoteSourceOptions {
  /**
   * The most events of one stream that are on their way or waiting for the consumer. More are
   * requested once half of them have been used.
   * @defaultValue 1000
   */
  maxDemand?: number;
  /**
   * A stream also pauses while those events add up to this many bytes. They are counted as sent on
   * a socket, and estimated on a port unless the server has a `sizeOf`.
   * @defaultValue 4 MiB
   */
  maxBytes?: number;
}

/** One end of a connection. */
export interface RemoteConnection {
  /**
   * Cancels the sources that the connection serves, and fails the streams that read from it with
   * `CLOSED`. It closes a socket or a `MessagePort`, including `parentPort`, so that an idle Node
   * worker exits. It does not terminate a worker. A closed connection stays closed.
   *
   * @example
   * ```ts
   * import { serveSources } from "headgate/remote";
   *
   * const server = serveSources(new MessageChannel().port1, { letters: () => "abc" });
   * server.close();
   * console.log((await server.closed).code); // => CLOSED
   * ```
   */
  close(): void;
  /** Resolves to the reason once the connection has closed. It never rejects. */
  readonly closed: Promise<HeadgateError>;
}

/** The sources that the other end of a connection offers. */
export interface RemoteSources extends RemoteConnection {
  /**
   * The source of that name. Each consumer gets its own run of it, which starts at its first demand.
   *
   * @example
   * ```ts
   * import { toArray } from "headgate";
   * import { remoteSources, serveSources } from "headgate/remote";
   *
   * const { port1, port2 } = new MessageChannel();
   * serveSources(port1, { words: (text: string) => text.split(" ") });
   * const remote = remoteSources(port2);
   * console.log(await toArray(remote.source<string>("words", "a b"))); // => [ 'a', 'b' ]
   * remote.close();
   * ```
   */
  source<T = unknown>(name: string, argument?: unknown, options?: RemoteSourceOptions): Source<T>;
}

/** {@link RemoteSources} whose names, arguments and events have the types of the offered `Sources`. */
export interface TypedRemoteSources<Sources> extends RemoteConnection {
  /** As {@link RemoteSources.source}. */
  readonly source: <Name extends keyof Sources & string>(
    name: Name,
    ...rest: Sources[Name] extends (argument: infer Argument, context: never) => unknown
      ? undefined extends Argument
        ? [argument?: Argument, options?: RemoteSourceOptions]
        : [argument: Argument, options?: RemoteSourceOptions]
      : never
  ) => Source<
    Sources[Name] extends (...parameters: never) => infer Result ? EventOf<Awaited<Result>> : never
  >;
}
