import type { PackedError } from "./packed-error.js";

/** What both ends of a port agree on. */
export interface Settings {
  maxDemand: number;
  maxBytes: number;
  transfer: boolean;
}

/** From a receiver: `count` more events, `stride` to a message. It has passed `freed` bytes on. */
export interface Credit {
  type: "credit";
  count: number;
  stride: number;
  freed: number;
}

export interface Batch {
  type: "batch";
  events: readonly unknown[];
  bytes: number;
}

/** From a sender. `echo` marks a failure of the input that the operator only passed on. */
export interface End {
  type: "end";
  error?: PackedError;
  echo?: boolean;
}

export type Message =
  | { type: "ready" }
  | { type: "start"; url: string | undefined; settings: Settings }
  | Credit
  | Batch
  | End
  | { type: "cancel"; reason: PackedError };

export type Post = (message: Message, transfer?: ArrayBuffer[]) => void;
