import { HeadgateError } from "../core/helpers/errors.js";
import { check, invalidOption } from "../core/helpers/options.js";
import { noop, quietly } from "../core/helpers/promises.js";
import { connectionLost, type WireFault, faultOf, protocolError } from "./errors.js";
import { Heartbeat } from "./heartbeat.js";
import {
  checkMessage,
  type Fields,
  type WireMessage,
  type ToClient,
  type ToServer,
} from "./messages.js";
import type { ConnectionOptions } from "./options.js";
import { isPort, PortTransport } from "./transports/port.js";
import { isSocket, SocketTransport } from "./transports/socket.js";
import type { Transport, TransportListener } from "./transports/transport.js";
import type { Codec, RemoteConnection } from "./types.js";

const DEFAULT_HEARTBEAT = 10_000;

/** The server or the client on a connection. One end can be both. */
export interface Role<Incoming> {
  readonly maxMessageBytes: number;
  readonly hasStreams: boolean;
  /** Messages can now be sent. */
  opened(): void;
  /** A throw means that the peer has broken the protocol. */
  handle(message: Incoming): void;
  closed(reason: HeadgateError): void;
}

const connections = new WeakMap<object, Connection>();

/** One end of a port or socket. It checks and routes messages, and finds out when the peer is lost. */
export class Connection implements TransportListener {
  readonly #codec: Codec | undefined;
  readonly #heartbeat: Heartbeat;
  readonly #roles: { server?: Role<ToServer>; client?: Role<ToClient> } = {};
  #reason: HeadgateError | undefined;
  #resolveClosed: (reason: HeadgateError) => void = noop;

  /** The part of it that users get. */
  readonly handle: RemoteConnection = {
    close: () => this.#close(new HeadgateError("CLOSED", "The connection was closed")),
    closed: new Promise((resolve) => (this.#resolveClosed = resolve)),
  };

  /** The connection on `port`, which the first call makes. */
  static on(port: unknown, { codec, heartbeat }: ConnectionOptions): Connection {
    const known = connections.get(port as object);
    if (known) {
      const range = "the same in every call for one connection";
      check("codec", codec, !codec || codec === known.#codec, range);
      check("heartbeat", heartbeat, !heartbeat || heartbeat === known.#heartbeat.interval, range);
      return known;
    }
    const connection = new Connection(transportFor(port, codec), codec, heartbeat);
    connections.set(port as object, connection);
    connection.transport.listen(connection);
    connection.watchPeer();
    return connection;
  }

  private constructor(
    readonly transport: Transport,
    codec: Codec | undefined,
    heartbeat = DEFAULT_HEARTBEAT,
  ) {
    this.#codec = codec;
    this.#heartbeat = new Heartbeat(
      heartbeat,
      () => this.reply({ type: "ping" }),
      (silence) => this.lost(connectionLost(`the peer has been silent for ${silence} ms`)),
    );
  }

  /** Why it closed, once it has. */
  get reason(): HeadgateError | undefined {
    return this.#reason;
  }

  get maxMessageBytes(): number {
    const { server, client } = this.#roles;
    return Math.max(server?.maxMessageBytes ?? 0, client?.maxMessageBytes ?? 0);
  }

  setServer(server: Role<ToServer>): void {
    if (this.#roles.server) {
      const message = "This connection already serves sources. Offer them all in one call.";
      throw new HeadgateError("ALREADY_CONNECTED", message);
    }
    this.#roles.server = server;
    if (this.transport.isOpen) server.opened();
  }

  setClient(client: Role<ToClient>): void {
    this.#roles.client = client;
    if (this.transport.isOpen) client.opened();
  }

  /** Throws if the message holds a value that cannot cross, or is over `maxBytes`. */
  send(message: WireMessage, maxBytes?: number): void {
    if (!this.#reason) this.transport.send(message, maxBytes);
  }

  /** Sends a message that the peer can cause at will. */
  reply(message: WireMessage, maxBytes?: number): void {
    if (!this.#reason) this.transport.reply(message, maxBytes);
  }

  /** Called when a stream starts or ends. An idle port holds nothing, and may be read much later. */
  watchPeer(): void {
    const { server, client } = this.#roles;
    const matters = this.transport.kind === "socket" || server?.hasStreams || client?.hasStreams;
    if (matters && !this.#reason) this.#heartbeat.start();
    else this.#heartbeat.stop();
  }

  // What the transport calls.

  opened(): void {
    this.#roles.server?.opened();
    this.#roles.client?.opened();
  }

  received(read: () => Fields): void {
    if (this.#reason) return;
    this.#heartbeat.heard();
    try {
      this.#route(checkMessage(read()));
    } catch (cause) {
      const reason = isPeerFault(cause)
        ? cause
        : protocolError("a message that cannot be read", { cause });
      this.#close(reason, faultOf(reason));
    }
  }

  lost(reason: HeadgateError): void {
    this.#close(reason, undefined, true);
  }

  #route(message: WireMessage): void {
    const { server, client } = this.#roles;
    switch (message.type) {
      case "ping":
        return this.reply({ type: "pong" });
      case "pong":
        return client?.handle(message);
      case "close":
        return this.#end(closedByPeer(message.error), false);
      // A greeting may come before its role does, which will then greet in turn.
      case "hello":
        return server?.handle(message);
      case "ready":
        return client?.handle(message);
      case "open":
      case "credit":
      case "cancel":
        if (server) return server.handle(message);
        break;
      case "batch":
      case "end":
        if (client) return client.handle(message);
    }
    throw protocolError(`a message of type "${message.type}" to an end that takes none`);
  }

  /** Closes, and tells the peer, which may only seem to be gone. */
  #close(reason: HeadgateError, error?: WireFault, isPeerGone = false): void {
    void quietly(() => this.send({ type: "close", error }));
    this.#end(reason, isPeerGone || (error !== undefined && this.transport.isCongested));
  }

  #end(reason: HeadgateError, isPeerGone: boolean): void {
    if (this.#reason) return;
    this.#reason = reason;
    this.#heartbeat.stop();
    this.transport.close(isPeerGone);
    this.#roles.server?.closed(reason);
    this.#roles.client?.closed(reason);
    this.#resolveClosed(reason);
  }
}

function transportFor(port: unknown, codec: Codec | undefined): Transport {
  if (isSocket(port)) return new SocketTransport(port, codec);
  if (isPort(port)) return new PortTransport(port);
  throw invalidOption("port", "a MessagePort, a worker or a WebSocket", port);
}

function isPeerFault(error: unknown): error is HeadgateError {
  const codes = ["PROTOCOL_ERROR", "LIMIT_EXCEEDED"];
  return error instanceof HeadgateError && codes.includes(error.code);
}

function closedByPeer(error: WireFault | undefined): HeadgateError {
  if (!error) return connectionLost("the peer closed it");
  const code = error.code === "LIMIT_EXCEEDED" ? error.code : "PROTOCOL_ERROR";
  return new HeadgateError(code, `The peer closed the connection, and reported: ${error.message}`);
}
