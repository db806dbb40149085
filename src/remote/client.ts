import { HeadgateError } from "../core/helpers/errors.js";
import type { EventBatch } from "../credit/messages.js";
import type { Connection, Role } from "./connection.js";
import { protocolError } from "./errors.js";
import type { EndMessage, WireMessage, ToClient } from "./messages.js";

/** What a client needs of each stream that it reads. */
export interface ClientStream {
  /** The server is ready. */
  wake(): void;
  handle(message: EventBatch | EndMessage): void;
  fail(reason: unknown): void;
}

/** A peer that answers this many pings and has not said that it is ready has no server. */
const MAX_PONGS_UNREADY = 3;

const clients = new WeakMap<Connection, Client>();

/** The reading side of a connection. It waits for the server, and numbers the streams. */
export class Client implements Role<ToClient> {
  /** Every stream that has a consumer, with its id once it has been opened. */
  readonly #streams = new Map<ClientStream, number | undefined>();
  readonly #byId = new Map<number, ClientStream>();
  #latestId = 0;
  #pongsUnready = 0;
  #maxMessageBytes = 0;
  /** The server's `maxMessageBytes`, once it is ready. */
  #serverLimit: number | undefined;

  /** The client on `connection`, which the first call makes. */
  static on(connection: Connection, maxMessageBytes: number): Client {
    const known = clients.get(connection);
    const client = known ?? new Client(connection);
    client.#maxMessageBytes = Math.max(client.#maxMessageBytes, maxMessageBytes);
    clients.set(connection, client);
    if (!known) connection.setClient(client);
    return client;
  }

  private constructor(readonly connection: Connection) {}

  get maxMessageBytes(): number {
    return this.#maxMessageBytes;
  }

  get hasStreams(): boolean {
    return this.#streams.size > 0;
  }

  get isReady(): boolean {
    return this.#serverLimit !== undefined;
  }

  add(stream: ClientStream): void {
    this.#streams.set(stream, undefined);
    this.connection.watchPeer();
  }

  /** Gives the stream the next id, which its `open` must be the next to use. */
  number(stream: ClientStream): number {
    const id = ++this.#latestId;
    this.#streams.set(stream, id);
    this.#byId.set(id, stream);
    return id;
  }

  remove(stream: ClientStream): void {
    this.#byId.delete(this.#streams.get(stream) ?? 0);
    this.#streams.delete(stream);
    this.connection.watchPeer();
  }

  send(message: WireMessage): void {
    this.connection.send(message, this.#serverLimit);
  }

  // What the connection calls.

  opened(): void {
    this.send({ type: "hello" });
  }

  handle(message: ToClient): void {
    if (message.type === "ready") return this.#start(message.maxMessageBytes);
    if (message.type === "pong") return this.#checkForServer();
    if (message.id > this.#latestId) {
      throw protocolError(`a message for stream ${message.id}, which was not opened`);
    }
    // The stream may have been cancelled while the message was on its way.
    this.#byId.get(message.id)?.handle(message);
  }

  closed(reason: HeadgateError): void {
    this.#failAll(reason);
  }

  #start(serverLimit: number): void {
    if (this.isReady) return;
    this.#serverLimit = serverLimit;
    for (const stream of [...this.#streams.keys()]) stream.wake();
  }

  #checkForServer(): void {
    if (this.isReady || ++this.#pongsUnready < MAX_PONGS_UNREADY) return;
    this.#failAll(new HeadgateError("UNKNOWN_SOURCE", "The other end has not called serveSources"));
  }

  #failAll(reason: HeadgateError): void {
    for (const stream of [...this.#streams.keys()]) stream.fail(reason);
  }
}
