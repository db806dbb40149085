import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkFunction, checkOptions, describe } from "../core/helpers/options.js";
import { Connection } from "./connection.js";
import { type ServeOptions, serveSettings } from "./options.js";
import { Server } from "./server.js";
import type { PortLike, RemoteConnection, SocketLike, SourceFactory } from "./types.js";

/**
 * Offers named sources to the other end of a port, worker or WebSocket, which reads them with
 * {@link remoteSources}.
 *
 * Each stream calls its function once, and reads the result only as far as the far consumer allows.
 * The source is cancelled when that consumer leaves or the connection is lost. Only the object's own
 * names are served, and a socket's client is not told why a source failed unless `exposeErrors` is set.
 *
 * @param port - It may have the type of Node's `parentPort`, though `null` itself is refused.
 *
 * @example
 * ```ts
 * import { take, toArray } from "headgate";
 * import { remoteSources, serveSources } from "headgate/remote";
 *
 * const { port1, port2 } = new MessageChannel();
 * serveSources(port1, {
 *   *count(start: number) {
 *     for (let n = start; ; n++) yield n;
 *   },
 * });
 *
 * const remote = remoteSources(port2);
 * console.log(await toArray(remote.source("count", 5).pipe(take(3)))); // => [ 5, 6, 7 ]
 * remote.close();
 * ```
 */
export function serveSources(
  port: PortLike | SocketLike | null,
  sources: Record<string, SourceFactory>,
  options: ServeOptions = {},
): RemoteConnection {
  warnOfUnknownOptions("serveSources", options, {
    codec: true,
    heartbeat: true,
    maxMessageBytes: true,
    maxStreams: true,
    maxArgumentBytes: true,
    exposeErrors: true,
    onError: true,
    transfer: true,
    sizeOf: true,
  });
  const factories = new Map<string, SourceFactory>();
  for (const [name, factory] of Object.entries(checkOptions(sources, "sources"))) {
    factories.set(name, checkFunction(`The source ${describe(name)}`, factory).bind(sources));
  }
  const settings = serveSettings(options);
  const connection = Connection.on(port, settings);
  connection.setServer(new Server(connection, factories, settings));
  return { ...connection.handle };
}
