import { isFunction, noop } from "../../core/helpers/promises.js";
import type { BatchWriter } from "../../credit/batch-writer.js";
import { connectionLost, messageTooLarge } from "../errors.js";
import type { WireMessage, OpenMessage } from "../messages.js";
import type { Codec } from "../types.js";
import { decodeFrame, encodeFrame, type SocketFrame, sizeOfFrame, toFrame } from "./frames.js";
import { SocketRoom } from "./socket-room.js";
import type { Transport, TransportListener } from "./transport.js";
import { UnreadReplies } from "./unread-replies.js";

/** The platform's `WebSocket`, with what `ws` adds to it. */
interface FullWebSocket extends EventTarget {
  readonly readyState: number;
  readonly bufferedAmount: number;
  binaryType: string;
  send(data: SocketFrame, onWritten: () => void): void;
  close(code: number): void;
  terminate?(): void;
  on?(name: "ping", listener: (data: Uint8Array) => void): void;
  off?(name: "ping", listener: (data: Uint8Array) => void): void;
}

const OPEN = 1;
const NORMAL_CLOSURE = 1000;

export function isSocket(value: unknown): value is FullWebSocket {
  const { send, close, addEventListener, readyState } = Object(value);
  return [send, close, addEventListener].every(isFunction) && typeof readyState === "number";
}

/** Messages as WebSocket frames. Every message on the socket must be one of the protocol's. */
export class SocketTransport implements Transport {
  readonly #socket: FullWebSocket;
  readonly #codec: Codec | undefined;
  readonly kind = "socket";
  readonly #room: SocketRoom;
  readonly #unread = new UnreadReplies();
  readonly #removers: (() => void)[] = [];
  #listener: TransportListener | undefined;

  constructor(socket: FullWebSocket, codec: Codec | undefined) {
    this.#socket = socket;
    this.#codec = codec;
    this.#room = new SocketRoom(socket);
  }

  get isOpen(): boolean {
    return this.#socket.readyState === OPEN;
  }

  get isCongested(): boolean {
    return this.#room.isCongested;
  }

  listen(listener: TransportListener): void {
    const socket = this.#socket;
    this.#listener = listener;
    // A Blob could only be read later, and so out of order.
    if (socket.binaryType !== "nodebuffer") socket.binaryType = "arraybuffer";
    // `ws` throws an error that has no listener, and may still emit one after closing.
    socket.addEventListener("error", noop);
    this.#on("open", () => listener.opened());
    this.#on<MessageEvent>("message", ({ data }) => {
      listener.received(() => {
        const frame = toFrame(data);
        const bytes = sizeOfFrame(frame);
        const limit = listener.maxMessageBytes;
        if (bytes > limit) throw messageTooLarge(bytes, limit);
        return Object.assign(decodeFrame(frame, this.#codec), { bytes });
      });
    });
    this.#on<ErrorEvent>("error", ({ message, error }) => {
      listener.lost(connectionLost(message || "the socket failed", error));
    });
    this.#on<CloseEvent>("close", ({ code, reason }) => {
      const detail = reason ? ` (${reason})` : "";
      listener.lost(connectionLost(`the socket closed with code ${code}${detail}`));
    });
    // `ws` answers the WebSocket protocol's own pings, into the same buffer.
    const pinged = (data: Uint8Array): void => this.#replied(data.byteLength);
    socket.on?.("ping", pinged);
    this.#removers.push(() => socket.off?.("ping", pinged));
    if (socket.readyState > OPEN) listener.lost(connectionLost("the socket was already closed"));
  }

  send(message: WireMessage, maxBytes = Infinity): void {
    this.#write(message, maxBytes);
  }

  reply(message: WireMessage, maxBytes = Infinity): void {
    this.#replied(this.#write(message, maxBytes));
  }

  writerFor({ id, maxMessageBytes }: OpenMessage): BatchWriter {
    return {
      write: ({ events }) => this.#write({ type: "batch", id, events }, maxMessageBytes),
      room: this.#room,
    };
  }

  close(isPeerGone: boolean): void {
    for (const remove of this.#removers) remove();
    this.#room.close();
    // A closing handshake would keep the socket and its buffer until `ws` gives up on it.
    if (isPeerGone && this.#socket.terminate) this.#socket.terminate();
    else this.#socket.close(NORMAL_CLOSURE);
  }

  #write(message: object, maxBytes: number): number {
    const frame = encodeFrame(message, this.#codec);
    const bytes = sizeOfFrame(frame);
    if (bytes > maxBytes) throw messageTooLarge(bytes, maxBytes);
    // A busy stream fills the buffer again at once, so replies alone might never find it low.
    if (!this.isCongested) this.#unread.clear();
    if (this.isOpen) this.#socket.send(frame, this.#room.check);
    this.#room.count(bytes);
    return bytes;
  }

  #replied(bytes: number): void {
    if (!this.isCongested) return this.#unread.clear();
    const { excess } = this.#unread;
    if (excess) this.#listener?.lost(excess);
    else this.#unread.add(bytes);
  }

  #on<E extends Event>(name: string, handle: (event: E) => void): void {
    this.#socket.addEventListener(name, handle as EventListener);
    this.#removers.push(() => this.#socket.removeEventListener(name, handle as EventListener));
  }
}
