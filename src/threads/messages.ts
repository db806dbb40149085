import type { ByteLimit } from "../core/buffers/byte-limit.js";
import type { Batch, Credit } from "../credit/messages.js";
import type { PackedError } from "../credit/packed-error.js";

/** What both ends of a port agree on. */
export interface Settings {
  maxDemand: number;
  /** Without `sizeOf`, since a function cannot cross. */
  bytes: ByteLimit<unknown>;
  transfer: boolean;
}

/** From a sender. `echo` marks a failure of the input that the operator only passed on. */
export interface End {
  type: "end";
  error?: PackedError;
  echo?: boolean;
}

export type PortMessage =
  | { type: "ready" }
  | { type: "start"; url: string | undefined; settings: Settings }
  | Credit
  | Batch
  | End
  | { type: "cancel"; reason: PackedError };

export type Post = (message: PortMessage, transfer?: ArrayBuffer[]) => void;
