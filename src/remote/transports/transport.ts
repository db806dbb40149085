import type { HeadgateError } from "../../core/helpers/errors.js";
import type { BatchWriter } from "../../credit/batch-writer.js";
import type { Fields, WireMessage, OpenMessage } from "../messages.js";

/** What a transport tells its connection. */
export interface TransportListener {
  /** The largest message to accept. */
  readonly maxMessageBytes: number;
  opened(): void;
  /** `read` gives the message, and throws if the peer has sent something else. */
  received(read: () => Fields): void;
  lost(reason: HeadgateError): void;
}

/** What differs between a port and a socket. */
export interface Transport {
  readonly kind: "port" | "socket";
  /** Whether messages can be sent. Until then they are dropped. */
  readonly isOpen: boolean;
  /** Whether the peer is behind in reading what was sent. */
  readonly isCongested: boolean;
  listen(listener: TransportListener): void;
  /** Throws if a value cannot cross, or if a socket's message would be over `maxBytes`. */
  send(message: WireMessage, maxBytes?: number): void;
  /** As `send`, and reports the peer as lost if it leaves too many of these unread. */
  reply(message: WireMessage, maxBytes?: number): void;
  /** The writer for the stream that `open` asked for. */
  writerFor(open: OpenMessage, transfer: boolean): BatchWriter;
  /** @param isPeerGone - Whether to give up at once on what is still to be sent. */
  close(isPeerGone: boolean): void;
}
