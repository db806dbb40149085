/** From a receiver: `count` more events, `stride` to a message. It has passed `freed` bytes on. */
export interface Credit {
  type: "credit";
  count: number;
  stride: number;
  freed: number;
}

/** From a sender: events, and what they count for until the receiver has passed them on. */
export interface EventBatch {
  type: "batch";
  events: readonly unknown[];
  bytes: number;
}
