import type { Attempts } from "./attempts.js";
import type { Backlog } from "./backlog.js";
import type { BusyKey, TurnTaker } from "./key-turns.js";
import type { RateLane } from "./limits/rate-lane.js";
import type { Starter } from "./limits/throttle.js";
import type { Task } from "./task.js";

/**
 * Where a job is. It is `waiting` for its key or its limits, or for a retry that has no slot, and
 * `ready` when it needs only room to go on. It is `calling` during an attempt. A `seated` job counts
 * toward nothing but its slot.
 */
export type JobState = "waiting" | "ready" | "calling" | "seated";

/** An event whose task may have to wait. It is small, since millions may. */
export class Job<A, B> implements Starter<A, Job<A, B>>, TurnTaker<A> {
  readonly input: A;
  readonly index: number;
  /** What it counts toward while it waits, and how much. */
  readonly backlog: Backlog<A>;
  bytes = 0;
  state: JobState = "seated";
  /** Set when it starts, or from the beginning if results keep their order. */
  task: Task<A, B> | undefined;
  attempts: Attempts<A, B, Job<A, B>> | undefined;
  turn: BusyKey<this> | undefined;
  lane: RateLane<Job<A, B>> | undefined;
  rank = 0;
  weights: readonly number[] | undefined;

  constructor(input: A, index: number, backlog: Backlog<A>) {
    this.input = input;
    this.index = index;
    this.backlog = backlog;
  }

  get isWaiting(): boolean {
    return this.state === "waiting" || this.state === "ready";
  }
}
