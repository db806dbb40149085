import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import {
  check,
  checkBoolean,
  checkInteger,
  checkLimit,
  checkOptionalFunction,
  checkOptions,
  checkTimeout,
} from "../core/helpers/options.js";
import { isFunction } from "../core/helpers/promises.js";
import { MIN_MESSAGE_BYTES } from "./messages.js";
import type { Codec, RemoteSourceOptions } from "./types.js";

/**
 * Options that both ends of a connection take. Calls on the same port share one connection, which
 * keeps the first call's `heartbeat` and `codec`; a later call may not set others. It accepts the
 * largest of their `maxMessageBytes`. An argument is always held to that of `serveSources`.
 */
export interface ConnectionOptions {
  /**
   * Encodes events and arguments on a socket. Both ends need the same one. A port ignores it. The
   * `encode` and `decode` of a MessagePack or CBOR package fit, and so do `v8.serialize` and
   * `v8.deserialize` between Node processes that trust each other.
   * @defaultValue JSON and byte chunks
   */
  codec?: Codec;
  /**
   * The milliseconds between pings. A peer that is silent through two whole intervals counts as
   * lost, as does a socket that never opens. A port is checked only while it has streams. Raise the
   * interval at both ends if one may block its event loop for that long, or if one message may take
   * that long to arrive. `Infinity` turns the check off.
   * @defaultValue 10000
   */
  heartbeat?: number;
  /**
   * The largest message that this end accepts from a socket, at least 1024. It limits the size of
   * an argument on a server, and of an event on a client.
   * @defaultValue 1 MiB on a server, and 16 MiB on a client
   */
  maxMessageBytes?: number;
}

/** Options for {@link serveSources}. */
export interface ServeOptions extends ConnectionOptions {
  /**
   * The most streams that the client may have open at once. One more fails with `LIMIT_EXCEEDED`.
   * So does any stream while more than this many cancelled sources are still starting or cleaning
   * up.
   * @defaultValue 1000
   */
  maxStreams?: number;
  /**
   * Once the decoded arguments of the open streams take about this many bytes of memory, a further
   * stream fails with `LIMIT_EXCEEDED`. The argument that reaches the limit is still accepted, and
   * each counts until its source has stopped.
   *
   * Text and bytes count for their length, but 1 MiB of JSON rows counts for about 5 MiB, and 1 MiB
   * of empty objects for about 20 MiB. The real size can be about twice the estimate, as for text
   * that is not all Latin-1.
   * @defaultValue 16 MiB on a socket, and no limit on a port
   */
  maxArgumentBytes?: number;
  /**
   * Whether a socket's client gets the message and `code` of a source's error, or a function that
   * decides for each error. A port always gets the whole error.
   * @defaultValue false
   */
  exposeErrors?: boolean | ((error: unknown) => boolean);
  /**
   * Called when a source fails, with the error and the source's name.
   * @defaultValue a `REMOTE_FAILED` warning, if the error is hidden from the client
   */
  onError?: (error: unknown, name: string) => void;
  /**
   * Moves the buffers of typed arrays over a port instead of copying them, which leaves the source's
   * arrays empty. A view of part of a buffer is still copied.
   * @defaultValue false
   */
  transfer?: boolean;
  /** The size of an event in bytes, in place of the estimate that a port goes by. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- it sees every source's events
  sizeOf?: (event: any) => number;
}

/** Options for {@link remoteSources}. Its `maxDemand` and `maxBytes` are each source's defaults. */
export interface RemoteOptions extends ConnectionOptions, RemoteSourceOptions {
  /**
   * Closes the connection when its last stream has ended, as suits one that `defer` makes.
   * @defaultValue false
   */
  autoClose?: boolean;
}

const MIB = 1_048_576;

export type ServeSettings = ServeOptions &
  Required<Pick<ServeOptions, "maxMessageBytes" | "maxStreams" | "exposeErrors" | "transfer">>;

export type RemoteSettings = RemoteOptions &
  Required<Pick<RemoteOptions, "maxMessageBytes" | "maxDemand" | "maxBytes" | "autoClose">>;

export function serveSettings(options: ServeOptions): ServeSettings {
  const { maxStreams = 1000, exposeErrors = false, transfer = false } = checkOptions(options);
  const { maxArgumentBytes } = options;
  if (maxArgumentBytes !== undefined) checkLimit("maxArgumentBytes", maxArgumentBytes);
  const isRule = typeof exposeErrors === "boolean" || isFunction(exposeErrors);
  return {
    ...connectionSettings(options, MIB),
    maxStreams: checkLimit("maxStreams", maxStreams),
    maxArgumentBytes,
    exposeErrors: check("exposeErrors", exposeErrors, isRule, "true, false or a function"),
    onError: checkOptionalFunction("onError", options.onError),
    transfer: checkBoolean("transfer", transfer),
    sizeOf: checkOptionalFunction("sizeOf", options.sizeOf),
  };
}

export function remoteSettings(options: RemoteOptions): RemoteSettings {
  const { autoClose = false } = checkOptions(options);
  return {
    ...connectionSettings(options, 16 * MIB),
    ...creditLimits(options, { maxDemand: DEFAULT_MAX_DEMAND, maxBytes: 4 * MIB }),
    autoClose: checkBoolean("autoClose", autoClose),
  };
}

export function creditLimits(
  options: RemoteSourceOptions,
  defaults: Required<RemoteSourceOptions>,
): Required<RemoteSourceOptions> {
  const { maxDemand = defaults.maxDemand, maxBytes = defaults.maxBytes } = checkOptions(options);
  return {
    maxDemand: checkInteger("maxDemand", maxDemand, 1),
    maxBytes: finite(checkLimit("maxBytes", maxBytes)),
  };
}

function connectionSettings(
  options: ConnectionOptions,
  defaultMessageBytes: number,
): ConnectionOptions & { maxMessageBytes: number } {
  const { codec, heartbeat, maxMessageBytes = defaultMessageBytes } = options;
  const isCodec = codec === undefined || (isFunction(codec?.encode) && isFunction(codec.decode));
  checkTimeout("heartbeat", heartbeat, 1);
  return {
    codec: check("codec", codec, isCodec, "an object with encode and decode functions"),
    heartbeat,
    maxMessageBytes: finite(checkLimit("maxMessageBytes", maxMessageBytes, MIN_MESSAGE_BYTES)),
  };
}

/** A limit is sent to the other end, and JSON has no `Infinity`. */
function finite(limit: number): number {
  return Math.min(limit, Number.MAX_SAFE_INTEGER);
}
