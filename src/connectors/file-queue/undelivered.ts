import { Queue } from "../../core/helpers/queue.js";
import { QueueDamageError } from "./errors.js";
import { type Segment, withFile } from "./files.js";
import { FILE_HEADER } from "./format.js";
import { readRecords, type StoredRecord } from "./records.js";
import type { Store } from "./store.js";

/** Where a record lies, which is all that stays in memory while it is out or waits to come again. */
export interface Ticket {
  readonly segment: Segment;
  readonly sequence: number;
  readonly offset: number;
  readonly end: number;
  readonly attempt: number;
}

export interface Loaded {
  ticket: Ticket;
  payload: Buffer;
}

/** Reads committed records a block at a time. Records that came back go ahead of the next block. */
export class Undelivered {
  readonly #store: Store;
  /** Shared by all consumers, so one that cancels takes nothing with it. */
  readonly loaded = new Queue<Loaded>();
  readonly returned = new Queue<Ticket>();
  #sequence = 1;
  #offset = FILE_HEADER;

  constructor(store: Store) {
    this.#store = store;
  }

  get hasUnread(): boolean {
    return !this.#store.acked.covers(this.#sequence, this.#store.records.active.next);
  }

  /** Needs something returned or unread, and must not overlap itself. A failure loses nothing. */
  async load(): Promise<void> {
    if (this.returned.length > 0) {
      const ticket = this.returned.peek()!;
      const [record] = await this.#read(ticket.segment, ticket.offset, ticket.sequence, ticket.end);
      this.returned.shift();
      if (record) this.loaded.push({ ticket, payload: record.payload });
      return;
    }
    const segment = this.#store.records.segments.find(({ next }) => next > this.#sequence)!;
    if (this.#sequence <= segment.first) {
      this.#sequence = segment.first;
      this.#offset = FILE_HEADER;
    }
    if (this.#sequence === segment.next) return;
    for (const record of await this.#read(segment, this.#offset, this.#sequence, segment.end)) {
      const { sequence, offset, end, payload } = record;
      this.loaded.push({ ticket: { segment, sequence, offset, end, attempt: 1 }, payload });
      this.#sequence = sequence + 1;
      this.#offset = end;
    }
  }

  async #read(
    segment: Segment,
    offset: number,
    sequence: number,
    limit: number,
  ): Promise<StoredRecord[]> {
    const { file } = segment;
    try {
      const records = await withFile(file, (opened) =>
        readRecords(opened, offset, sequence, limit),
      );
      if (records.length === 0) throw new QueueDamageError(file, offset);
      return records;
    } catch (error) {
      if (this.#store.records.segments.includes(segment)) throw error;
      return []; // It was acknowledged or purged in the meantime.
    }
  }
}
