import { Queue } from "../core/helpers/queue.js";
import type { Ending } from "../core/protocol/contract.js";
import type { Branch } from "./branch.js";
import type { BroadcastBranchOptions } from "./dispatcher.js";
import type { ReplayLog } from "./replay-log.js";

export type BroadcastBranch<T> = Branch<T, BroadcastBranchOptions<T>>;

/** Where one branch is in a hub's log. */
export class ReplayCursor<T> {
  readonly #branch: BroadcastBranch<T>;
  readonly #log: ReplayLog<T>;
  /** The latest chunks that it has sent, as far back as the branch may give events back. */
  readonly #sent = new Queue<readonly T[]>();
  #sentCount = 0;
  #position: number;
  #ending: Ending | undefined;
  #state: "open" | "yielding" | "closed" = "open";

  constructor(branch: BroadcastBranch<T>, log: ReplayLog<T>, position: number) {
    this.#branch = branch;
    this.#log = log;
    this.#position = position;
  }

  /** The index of the next event to send. */
  get position(): number {
    return this.#position;
  }

  get behind(): number {
    return this.#log.next - this.#position;
  }

  /** How many events the consumer waits for that the log does not have yet. */
  get unmetDemand(): number {
    return this.behind === 0 ? this.#branch.demand : 0;
  }

  /** Sends what the consumer waits for. The rest stays in the log, which all branches share. */
  catchUp(): void {
    while (this.#state === "open" && this.behind > 0 && this.#branch.demand > 0) {
      const count = this.#send(this.#branch.demand);
      if (this.behind > 0) this.#pace(count);
    }
  }

  /** Moves the events before `index` into the branch's own buffer, as they are leaving the log. */
  handOver(index: number): void {
    while (this.#state !== "closed" && this.#position < index) this.#send(index - this.#position);
  }

  /** Ends the branch once it has been sent every event. */
  end(ending: Ending): void {
    this.#ending = ending;
    if (this.behind === 0) this.#branch.end(ending);
  }

  close(): void {
    this.#state = "closed";
  }

  /**
   * Steps back over events that the branch has given back, and returns those that it cannot place.
   * They are compared with what was sent, because a selector, a dropping buffer or tasks with keys
   * leave holes, and counting alone would then put events in the log at the wrong index.
   */
  rewind(events: readonly T[]): readonly T[] {
    const sent = this.#sent.takeAll().flat();
    const unplaced = [...events];
    const placed: T[] = [];
    while (sent.length > 0 && unplaced.length > 0 && Object.is(sent.at(-1), unplaced.at(-1))) {
      sent.pop();
      placed.push(unplaced.pop() as T);
    }
    // Whatever comes back later is older, and so cannot be placed behind a hole.
    if (unplaced.length === 0) this.#sent.push(sent);
    this.#position -= placed.length;
    const missing = this.#log.first - this.#position;
    if (missing > 0) this.#log.restore(placed.slice(-missing).reverse());
    return unplaced;
  }

  /** Sends at least one event and at most `limit`, and returns how many. */
  #send(limit: number): number {
    const branch = this.#branch;
    // A branch learns that it is full from a delivery, which must therefore be a modest one.
    const events = this.#log.read(this.#position, limit, branch.bytes.maxBytes / 4);
    this.#position += events.length;
    this.#sent.push(events);
    this.#sentCount += events.length;
    branch.send(events);
    if (this.#state === "closed") return events.length;
    this.#forgetSeen();
    if (this.#ending) this.end(this.#ending);
    return events.length;
  }

  #forgetSeen(): void {
    const sent = this.#sent;
    while (sent.length > 0 && this.#sentCount - sent.peek()!.length >= this.#branch.lent)
      this.#sentCount -= sent.shift().length;
  }

  /** A long replay always has events ready, so it gives way to the event loop as a source does. */
  #pace(count: number): void {
    const turn = this.#state === "open" && this.#branch.run?.pacer?.pace(count);
    if (!turn) return;
    this.#state = "yielding";
    void turn.then(() => {
      if (this.#state === "closed") return;
      this.#state = "open";
      this.#branch.pull();
    });
  }
}
