import { HeadgateError } from "../core/helpers/errors.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Producer } from "../core/protocol/roles.js";
import type { EventBatch, Credit } from "../credit/messages.js";
import { packError, unpackError } from "../credit/packed-error.js";
import { Receiver } from "../credit/receiver.js";
import type { Client, ClientStream } from "./client.js";
import { protocolError } from "./errors.js";
import type { EndMessage } from "./messages.js";
import type { RemoteSettings } from "./options.js";

/** One consumer's run of a remote source, which is opened at its first demand. */
export class RemoteStream<T> implements Producer, ClientStream {
  readonly #outlet: Outlet<T>;
  readonly #client: Client;
  readonly #request: { name: string; argument: unknown };
  readonly #settings: RemoteSettings;
  readonly #receiver: Receiver<T>;
  /** Set while the server knows of the stream. */
  #id: number | undefined;
  #hasReceived = false;

  constructor(
    outlet: Outlet<T>,
    client: Client,
    request: { name: string; argument: unknown },
    settings: RemoteSettings,
  ) {
    this.#outlet = outlet;
    this.#client = client;
    this.#request = request;
    this.#settings = settings;
    this.#receiver = new Receiver(outlet, (credit) => this.#post(credit), settings.maxBytes);
    client.add(this);
  }

  // What the outlet calls.

  pull(): void {
    if (!this.#outlet.wasAsked || !this.#client.isReady) return;
    try {
      this.#id ??= this.#open();
      this.#receiver.grant(this.#settings.maxDemand);
    } catch (reason) {
      this.#outlet.fail(reason);
    }
  }

  cleanUp(reason: unknown): void {
    const client = this.#client;
    client.remove(this);
    if (this.#id !== undefined && !client.connection.reason) {
      const thrown = this.#isPort ? packError(reason) : undefined;
      client.send({ type: "cancel", id: this.#id, thrown });
    }
    if (this.#settings.autoClose && !client.hasStreams) client.connection.handle.close();
  }

  // What the client calls.

  wake(): void {
    this.#outlet.wake();
  }

  handle(message: EventBatch | EndMessage): void {
    if (message.type === "end") {
      const ending = this.#endingOf(message);
      this.#id = undefined;
      this.#outlet.end(ending);
    } else if (this.#receiver.allows(message)) {
      this.#hasReceived = true;
      this.#receiver.accept(message);
    } else {
      throw protocolError(`more than its credit allows on stream ${this.#id}`);
    }
  }

  fail(reason: unknown): void {
    this.#outlet.fail(reason);
  }

  get #isPort(): boolean {
    return this.#client.connection.transport.kind === "port";
  }

  #open(): number {
    const { name, argument } = this.#request;
    const { maxBytes, maxMessageBytes } = this.#settings;
    const id = this.#client.number(this);
    const values = argument === undefined ? [] : [argument];
    this.#client.send({ type: "open", id, name, arguments: values, maxBytes, maxMessageBytes });
    return id;
  }

  #post(credit: Credit): void {
    const message = { ...credit, id: this.#id! };
    // A server can guess that its credit has been renewed, and send on without ever reading.
    if (this.#hasReceived) this.#client.connection.reply(message);
    else this.#client.send(message);
  }

  #endingOf({ error, thrown }: EndMessage): Ending {
    if (error) return failure(new HeadgateError(error.code, error.message));
    if (!thrown) return COMPLETED;
    if (this.#isPort) return failure(unpackError(thrown));
    throw protocolError("a cloned error over a socket");
  }
}
