import type { Waiter } from "../core/helpers/waiters.js";
import { movableBuffers, trimViews } from "./buffers.js";
import type { EventBatch } from "./messages.js";
import { notCloneable } from "./packed-error.js";

/** Events on their way out, with their estimated size. */
export interface Parcel {
  events: unknown[];
  bytes: number;
  /** Whether they have been part of a write that failed. */
  isRetry: boolean;
}

/** Where a sender's batches go. */
export interface BatchWriter {
  /** Returns the bytes that the receiver will count. It throws if the events cannot cross. */
  write(parcel: Parcel): number;
  /** For a channel with a buffer of its own to watch. */
  readonly room?: Room;
}

export interface Room {
  /** How many more bytes the channel takes now. After a 0, `waiter` is always woken. */
  bytesFor(waiter: Waiter): number;
  forget(waiter: Waiter): void;
}

/** Writes batches to a port, by structured cloning. */
export function cloningWriter(
  post: (batch: EventBatch, transfer: ArrayBuffer[]) => void,
  transfer: boolean,
): BatchWriter {
  return {
    write({ events, bytes, isRetry }) {
      try {
        // A buffer that cannot be moved may be why the first write failed.
        const buffers = transfer && !isRetry ? movableBuffers(events) : new Set<ArrayBuffer>();
        if (bytes > 0 && !isRetry) trimViews(events, buffers);
        post({ type: "batch", events, bytes }, [...buffers]);
        return bytes;
      } catch (cause) {
        throw notCloneable(cause);
      }
    },
  };
}
