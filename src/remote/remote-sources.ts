import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { check } from "../core/helpers/options.js";
import { refuse } from "../core/protocol/outlet.js";
import { type Source, sourceOf } from "../core/source.js";
import { Client } from "./client.js";
import { Connection } from "./connection.js";
import { creditLimits, type RemoteOptions, remoteSettings } from "./options.js";
import { RemoteStream } from "./remote-stream.js";
import type {
  PortLike,
  RemoteSourceOptions,
  RemoteSources,
  SocketLike,
  TypedRemoteSources,
} from "./types.js";

/**
 * Reads the sources that {@link serveSources} offers at the other end of a port, worker or WebSocket.
 *
 * The streams share the connection, and each has its own demand: the far source is read at most
 * `maxDemand` events or about `maxBytes` ahead. Cancelling a stream cancels that source. If the
 * connection is lost, a stream delivers what has arrived and then fails with `CONNECTION_LOST`. A
 * source's error, or an event that cannot be sent, fails only its own stream, after the earlier
 * events.
 *
 * Give the type of the offered sources as a type argument, and names, arguments and events are typed.
 *
 * @param port - It may have the type of Node's `parentPort`, though `null` itself is refused.
 *
 * @example
 * ```ts
 * import { map, toArray } from "headgate";
 * import { remoteSources, serveSources } from "headgate/remote";
 *
 * const sources = { words: (text: string) => text.split(" ") };
 * const { port1, port2 } = new MessageChannel();
 * serveSources(port1, sources);
 *
 * const remote = remoteSources<typeof sources>(port2);
 * const lengths = remote.source("words", "flat memory").pipe(map((word) => word.length));
 * console.log(await toArray(lengths)); // => [ 4, 6 ]
 * remote.close();
 * ```
 */
export function remoteSources(
  port: PortLike | SocketLike | null,
  options?: RemoteOptions,
): RemoteSources;
export function remoteSources<Sources extends object>(
  port: PortLike | SocketLike | null,
  options?: RemoteOptions,
): TypedRemoteSources<Sources>;
export function remoteSources(
  port: PortLike | SocketLike | null,
  options: RemoteOptions = {},
): RemoteSources {
  warnOfUnknownOptions("remoteSources", options, {
    codec: true,
    heartbeat: true,
    maxMessageBytes: true,
    maxDemand: true,
    maxBytes: true,
    autoClose: true,
  });
  const settings = remoteSettings(options);
  const connection = Connection.on(port, settings);
  const client = Client.on(connection, settings.maxMessageBytes);
  return {
    ...connection.handle,
    source<T>(name: string, argument?: unknown, limits: RemoteSourceOptions = {}): Source<T> {
      warnOfUnknownOptions("remote.source", limits, { maxDemand: true, maxBytes: true });
      check("name", name, typeof name === "string", "a string");
      const own = { ...settings, ...creditLimits(limits, settings) };
      return sourceOf((outlet) =>
        connection.reason
          ? refuse(outlet, connection.reason)
          : new RemoteStream(outlet, client, { name, argument }, own),
      );
    },
  };
}
