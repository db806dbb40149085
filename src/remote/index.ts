/**
 * Carries streams and their demand over a `MessagePort`, a worker or a WebSocket.
 *
 * @module headgate/remote
 */

export type { ConnectionOptions, RemoteOptions, ServeOptions } from "./options.js";
export { remoteSources } from "./remote-sources.js";
export { serveSources } from "./serve-sources.js";
export type {
  Codec,
  PortLike,
  RemoteConnection,
  RemoteSourceOptions,
  RemoteSources,
  SocketLike,
  SourceFactory,
  TypedRemoteSources,
} from "./types.js";
