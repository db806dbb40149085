import type { ByteLimit } from "../core/buffers/byte-limit.js";
import type { Lender } from "../core/buffers/lender.js";
import { Scale } from "../core/buffers/scale.js";
import { KeyMap } from "../core/helpers/key-map.js";
import { Queue } from "../core/helpers/queue.js";
import type { Task } from "./task.js";

/** How tasks take turns by key, and how many events may wait for theirs. */
export interface KeyRule<A> {
  readonly key: (event: A) => unknown;
  readonly perKey: number;
  readonly size: number;
  readonly bytes: ByteLimit<A>;
}

/** A task that has not started, because its key was busy. */
export interface WaitingTask<A, B> {
  readonly task: Task<A, B>;
  readonly input: A;
  readonly index: number;
  readonly bytes: number;
  readonly lender: Lender<A> | undefined;
}

interface BusyKey<A, B> {
  key: unknown;
  /** How many of its tasks are running, or ready to. */
  turns: number;
  queue: Queue<WaitingTask<A, B>> | undefined;
}

/** Gives the tasks of each key their turns in order. It keeps nothing for an idle key. */
export class KeyTurns<A, B> {
  readonly #rule: KeyRule<A>;
  readonly #scale: Scale<A>;
  readonly #busy = new KeyMap<BusyKey<A, B>>();
  readonly #waiting = new Map<Task<A, B>, WaitingTask<A, B>>();
  /** Those of the waiting tasks that have their turn, and need only a slot. */
  readonly #ready = new Set<Task<A, B>>();
  #bytes = 0;

  constructor(rule: KeyRule<A>) {
    this.#rule = rule;
    this.#scale = new Scale(rule.bytes);
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /** How many more events may be read, since each may have to wait. */
  get room(): number {
    return this.#bytes >= this.#rule.bytes.maxBytes ? 0 : this.#rule.size - this.#waiting.size;
  }

  /** Returns whether the task has its turn at once, and otherwise keeps it. Users' callbacks may throw. */
  admit(task: Task<A, B>, input: A, index: number, lender: Lender<A> | undefined): boolean {
    const { key: keyOf, perKey } = this.#rule;
    const given = keyOf(input);
    let busy = this.#busy.get(given);
    if (!busy) {
      busy = { key: undefined, turns: 0, queue: undefined };
      // The map comes first, because it refuses an array that contains itself.
      this.#busy.set(given, busy);
      busy.key = copyOf(given);
    }
    const hasTurn = busy.turns < perKey;
    if (hasTurn) {
      busy.turns++;
    } else {
      const waiting = { task, input, index, bytes: this.#scale.weigh(input), lender };
      (busy.queue ??= new Queue()).push(waiting);
      this.#waiting.set(task, waiting);
      this.#bytes += waiting.bytes;
      lender?.countHeld(1);
    }
    task.busyKey = busy;
    return hasTurn;
  }

  /** Passes the turn of a task that has settled to the next of its key. */
  finish(task: Task<A, B>): void {
    const busy = task.busyKey as BusyKey<A, B> | undefined;
    if (!busy) return;
    task.busyKey = undefined;
    const next = busy.queue?.length ? busy.queue.shift().task : undefined;
    if (next && this.#waiting.has(next)) this.#ready.add(next);
    else if (--busy.turns === 0) this.#busy.delete(busy.key);
  }

  /** Removes `task` if it is ready, or by default the one that has been ready for longest. */
  takeReady(task = this.#ready.values().next().value): WaitingTask<A, B> | undefined {
    return task && this.#ready.has(task) ? this.#remove(task) : undefined;
  }

  /** Forgets those of `tasks` that wait. Lent events go back, the newest first. */
  drop(tasks: readonly Task<A, B>[]): void {
    for (let i = tasks.length - 1; i >= 0; i--) {
      const waiting = this.#remove(tasks[i]);
      waiting?.lender?.takeBack([waiting.input]);
    }
  }

  #remove(task: Task<A, B>): WaitingTask<A, B> | undefined {
    const waiting = this.#waiting.get(task);
    if (!waiting) return undefined;
    this.#waiting.delete(task);
    this.#ready.delete(task);
    this.#bytes -= waiting.bytes;
    waiting.lender?.countHeld(-1);
    return waiting;
  }
}

/** A task may change an array that is its key, which must still be found when the task ends. */
function copyOf(key: unknown): unknown {
  return Array.isArray(key) ? key.map(copyOf) : key;
}
