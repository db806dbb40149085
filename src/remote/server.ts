import { warn } from "../core/diagnostics/warnings.js";
import { closedError, HeadgateError } from "../core/helpers/errors.js";
import { describe } from "../core/helpers/options.js";
import { reportUncaught } from "../core/helpers/promises.js";
import type { Ending } from "../core/protocol/contract.js";
import { packError, unpackError } from "../credit/packed-error.js";
import type { Connection, Role } from "./connection.js";
import { faultOf, HIDDEN_FAULT, messageTooLarge, protocolError } from "./errors.js";
import { heldSize } from "./held-size.js";
import type { EndMessage, OpenMessage, ToServer } from "./messages.js";
import type { ServeSettings } from "./options.js";
import { ServedStream } from "./served-stream.js";
import type { SourceFactory } from "./types.js";

/** The default on a socket. A port's peer is trusted, and its messages have no limit either. */
const MAX_ARGUMENT_BYTES = 16_777_216;

/** All that is kept of an `open` besides its argument. Its unknown fields could hold any amount. */
type StreamTerms = Pick<OpenMessage, "id" | "name" | "maxMessageBytes">;

/** The serving side of a connection. It admits streams, and decides what a client learns of errors. */
export class Server implements Role<ToServer> {
  readonly #connection: Connection;
  readonly #factories: ReadonlyMap<string, SourceFactory>;
  readonly #settings: ServeSettings;
  readonly #streams = new Map<number, { stream: ServedStream; argumentBytes: number }>();
  readonly #maxArgumentBytes: number;
  /** Streams that have ended, and whose sources are still starting or cleaning up. */
  #lingering = 0;
  #argumentBytes = 0;
  #latestId = 0;

  constructor(
    connection: Connection,
    factories: ReadonlyMap<string, SourceFactory>,
    settings: ServeSettings,
  ) {
    this.#connection = connection;
    this.#factories = factories;
    this.#settings = settings;
    const { maxArgumentBytes = this.#isPort ? Infinity : MAX_ARGUMENT_BYTES } = settings;
    this.#maxArgumentBytes = maxArgumentBytes;
  }

  get maxMessageBytes(): number {
    return this.#settings.maxMessageBytes;
  }

  get hasStreams(): boolean {
    return this.#streams.size > 0;
  }

  opened(): void {
    this.#connection.reply({ type: "ready", maxMessageBytes: this.maxMessageBytes });
  }

  handle(message: ToServer): void {
    if (message.type === "hello") return this.opened();
    if (message.type === "open") return this.#open(message);
    if (message.id > this.#latestId) {
      throw protocolError(`a ${message.type} for stream ${message.id}, which it has not opened`);
    }
    // The stream may have ended while the message was on its way.
    if (message.type === "credit") return this.#streams.get(message.id)?.stream.grant(message);
    const thrown = this.#isPort ? message.thrown : undefined;
    this.#stop(message.id, thrown ? unpackError(thrown) : closedError());
  }

  closed(reason: HeadgateError): void {
    for (const id of this.#streams.keys()) this.#stop(id, reason);
  }

  get #isPort(): boolean {
    return this.#connection.transport.kind === "port";
  }

  #open(open: OpenMessage): void {
    const { id, name, maxMessageBytes } = open;
    const { maxStreams, transfer, sizeOf } = this.#settings;
    if (id <= this.#latestId) throw protocolError(`stream ${id} after stream ${this.#latestId}`);
    this.#latestId = id;
    // An end that also reads takes larger messages, but only for its batches.
    const bytes = this.#isPort ? 0 : open.bytes!;
    if (bytes > this.maxMessageBytes) throw messageTooLarge(bytes, this.maxMessageBytes);

    const factory = this.#factories.get(name);
    if (!factory) return this.#refuse(id, "UNKNOWN_SOURCE", `No source is named ${describe(name)}`);
    // Without the second limit, a client could start any amount of work by cancelling each stream.
    if (this.#streams.size >= maxStreams || this.#lingering > maxStreams) {
      const message = `The connection has reached the server's maxStreams of ${maxStreams}`;
      return this.#refuse(id, "LIMIT_EXCEEDED", message);
    }
    // The argument that reaches the limit gets in, so that a larger one can be served at all.
    const limit = this.#maxArgumentBytes;
    if (this.#argumentBytes >= limit) {
      const message = `The open streams have reached the server's maxArgumentBytes of ${limit}`;
      return this.#refuse(id, "LIMIT_EXCEEDED", message);
    }
    // A substring or a view of the message can keep all of it alive.
    const argumentBytes = limit < Infinity ? Math.max(bytes, heldSize(open.arguments, limit)) : 0;
    this.#argumentBytes += argumentBytes;
    const writer = this.#connection.transport.writerFor(open, transfer);
    const onEnd = this.#ended.bind(this, { id, name, maxMessageBytes });
    const stream = new ServedStream(open, factory, { writer, sizeOf, onEnd });
    this.#streams.set(id, { stream, argumentBytes });
    this.#connection.watchPeer();
  }

  #refuse(id: number, code: string, message: string): void {
    this.#connection.reply({ type: "end", id, error: { code, message } });
  }

  #ended(
    { id, name, maxMessageBytes }: StreamTerms,
    { failed, reason }: Ending,
    refused: boolean,
  ): void {
    this.#stop(id, reason);
    if (!failed) return this.#connection.reply({ type: "end", id });
    try {
      const failure = this.#describeFailure(reason, name, refused);
      this.#connection.reply({ type: "end", id, ...failure }, maxMessageBytes);
    } catch {
      // The error is too large or unreadable, or `exposeErrors` threw.
      this.#connection.reply({ type: "end", id, ...this.#hide(name) });
    }
    try {
      this.#settings.onError?.(reason, name);
    } catch (error) {
      reportUncaught(error);
    }
  }

  #describeFailure(reason: unknown, name: string, refused: boolean): Partial<EndMessage> {
    if (this.#isPort) return { thrown: packError(reason) };
    const { exposeErrors } = this.#settings;
    // Headgate's own refusal of an event tells nothing of the server. A getter's error might.
    const isOwn = refused && reason instanceof HeadgateError;
    const isExposed = isOwn || exposeErrors === true || (exposeErrors && exposeErrors(reason));
    return isExposed === true ? { error: faultOf(reason) } : this.#hide(name);
  }

  #hide(name: string): Partial<EndMessage> {
    if (!this.#settings.onError) {
      // The error itself is left out, since a client may be able to vary it without end.
      const advice = "To see its error, pass onError to serveSources.";
      warn("REMOTE_FAILED", `The served source ${describe(name)} failed. ${advice}`);
    }
    return { error: HIDDEN_FAULT };
  }

  #stop(id: number, reason: unknown): void {
    const entry = this.#streams.get(id);
    if (!entry) return;
    const { stream, argumentBytes } = entry;
    this.#streams.delete(id);
    this.#connection.watchPeer();
    this.#lingering++;
    const release = (): void => {
      this.#lingering--;
      this.#argumentBytes -= argumentBytes;
    };
    const cleanUp = stream.stop(reason);
    if (cleanUp) void cleanUp.then(release);
    else release();
  }
}
