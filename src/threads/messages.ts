import type { ByteLimit } from "../core/buffers/byte-limit.js";
import type { EventBatch, Credit } from "../credit/messages.js";
import type { PackedError } from "../credit/packed-error.js";

/** What both ends of a port agree on. */
export interface PortSettings {
  maxDemand: number;
  /** Without `sizeOf`, since a function cannot cross. */
  bytes: ByteLimit<unknown>;
  transfer: boolean;
}

/** From a sender. `echo` marks a failure of the input that the operator only passed on. */
export interface ThreadEnd {
  type: "end";
  error?: PackedError;
  echo?: boolean;
}

export type PortMessage =
  | { type: "ready" }
  | { type: "start"; url: string | undefined; settings: PortSettings }
  | Credit
  | EventBatch
  | ThreadEnd
  | { type: "cancel"; reason: PackedError };

export type Post = (message: PortMessage, transfer?: ArrayBuffer[]) => void;
