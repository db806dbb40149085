import { now } from "../../core/helpers/clock.js";
import type { QueueRow } from "./records.js";

interface Turn {
  readonly row: QueueRow;
  readonly since: number;
  /** The ids of the group's messages that were read while `row` was out. */
  readonly heldBack: Set<string>;
}

/**
 * Keeps one message of each FIFO group out at a time. The server alone does not: a send that commits
 * late has a lower id than the message that is out, and so becomes the group's head beside it.
 */
export class FifoGroups {
  readonly #maxLeaseTime: number;
  /** By group, oldest first. */
  readonly #turns = new Map<string | undefined, Turn>();

  constructor(maxLeaseTime: number) {
    this.#maxLeaseTime = maxLeaseTime;
  }

  /** Returns the rows that may be delivered. The others stay leased, so no other worker gets them. */
  admit(rows: readonly QueueRow[]): QueueRow[] {
    const since = now();
    for (const [group, turn] of this.#turns) {
      if (since - turn.since < this.#maxLeaseTime) break;
      this.#turns.delete(group);
    }
    const admitted: QueueRow[] = [];
    for (const row of rows) {
      const turn = this.#turns.get(row.group);
      if (!turn) {
        this.#turns.set(row.group, { row, since, heldBack: new Set() });
        admitted.push(row);
      } else if (row.id !== turn.row.id) {
        // With the same id, the lease of the one that is out had lapsed, and this read renewed it.
        turn.heldBack.add(row.id);
      }
    }
    return admitted;
  }

  /** The ids that wait for these rows, and whose leases go with theirs. */
  heldBackBy(rows: readonly QueueRow[]): string[] {
    return rows.flatMap((row) => [...(this.#turnOf(row)?.heldBack ?? [])]);
  }

  /** Ends the turns of these rows, and returns the ids that waited for them. */
  finish(rows: readonly QueueRow[]): string[] {
    const heldBack = this.heldBackBy(rows);
    for (const row of rows) if (this.#turnOf(row)) this.#turns.delete(row.group);
    return heldBack;
  }

  #turnOf(row: QueueRow): Turn | undefined {
    const turn = this.#turns.get(row.group);
    return turn?.row === row ? turn : undefined;
  }
}
