import { HeadgateError } from "../../core/helpers/errors.js";
import { Queue } from "../../core/helpers/queue.js";
import { closedError } from "./errors.js";
import { FILE_HEADER, RECORD_HEADER } from "./format.js";
import type { Store } from "./store.js";

interface PendingPush {
  payload: Uint8Array;
  resolve: (committed: Promise<void>) => void;
  reject: (error: unknown) => void;
}

/** The most that a record adds, which is when it begins a segment. */
function roomFor(payload: Uint8Array): number {
  return FILE_HEADER + RECORD_HEADER + payload.length;
}

/** Lets writes into the store in order, each once it fits within `maxBytes`. */
export class Admission {
  readonly #store: Store;
  readonly #maxBytes: number;
  readonly #waiting = new Queue<PendingPush>();
  /** The room promised to writes that are not committed yet. */
  #reserved = 0;

  constructor(store: Store, maxBytes: number) {
    this.#store = store;
    this.#maxBytes = maxBytes;
    store.onTidied = () => this.#admit();
  }

  write(payload: Uint8Array): Promise<void> {
    if (this.#maxBytes === Infinity) return this.#store.records.append(payload);
    // An empty queue still has the header of one segment.
    const needed = FILE_HEADER + roomFor(payload);
    if (needed > this.#maxBytes) {
      const message = `The record needs ${needed} bytes, and maxBytes is ${this.#maxBytes}`;
      throw new HeadgateError("LIMIT_EXCEEDED", message);
    }
    return new Promise((resolve, reject) => {
      this.#waiting.push({ payload, resolve, reject });
      this.#admit();
    });
  }

  close(): void {
    while (this.#waiting.length > 0) this.#waiting.shift().reject(closedError());
  }

  #admit(): void {
    const store = this.#store;
    const waiting = this.#waiting;
    while (waiting.length > 0 && this.#fits(waiting.peek()!.payload)) {
      const { payload, resolve } = waiting.shift();
      resolve(this.#append(payload));
    }
    const waitedBefore = store.writersWait;
    store.writersWait = waiting.length > 0;
    // The room may be held by acknowledged records, which no later acknowledgement would free.
    if (store.writersWait && !waitedBefore) void store.tidy();
  }

  #fits(payload: Uint8Array): boolean {
    return this.#store.records.bytes + this.#reserved + roomFor(payload) <= this.#maxBytes;
  }

  #append(payload: Uint8Array): Promise<void> {
    this.#reserved += roomFor(payload);
    return this.#store.records.append(payload).finally(() => {
      this.#reserved -= roomFor(payload);
      this.#admit();
    });
  }
}
