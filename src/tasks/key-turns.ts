import { copyOfKey } from "../core/helpers/array-keys.js";
import { KeyMap } from "../core/helpers/key-map.js";
import { Queue } from "../core/helpers/queue.js";

/** How tasks take turns by key. */
export interface KeyRule<A> {
  readonly key: (event: A) => unknown;
  readonly perKey: number;
}

/** Whoever takes turns by the key of its input. Only `KeyTurns` writes to it. */
export interface TurnTaker<A> {
  readonly input: A;
  /** The key whose turn it has. */
  turn: BusyKey<this> | undefined;
}

export interface BusyKey<J> {
  key: unknown;
  /** How many of its jobs have their turn. */
  turns: number;
  queue: Queue<J> | undefined;
}

/** Gives the jobs of each key their turns in order. It keeps nothing for an idle key. */
export class KeyTurns<A, J extends TurnTaker<A>> {
  readonly #rule: KeyRule<A>;
  readonly #busy = new KeyMap<BusyKey<J>>();

  constructor(rule: KeyRule<A>) {
    this.#rule = rule;
  }

  /** Gives a job its turn, or else returns the queue that it must join. The user's `key` may throw. */
  admit(job: J): Queue<J> | undefined {
    const { key: keyOf, perKey } = this.#rule;
    const key = keyOf(job.input);
    let busy = this.#busy.get(key);
    if (busy === undefined) {
      busy = { key: undefined, turns: 0, queue: undefined };
      // The map comes first, because it refuses an array that contains itself.
      this.#busy.set(key, busy);
      busy.key = copyOfKey(key);
    }
    if (busy.turns >= perKey) return (busy.queue ??= new Queue());
    busy.turns++;
    job.turn = busy;
    return undefined;
  }

  /** Passes on the turn of a job that has settled, and returns the job that has it now. */
  finish({ turn }: J): J | undefined {
    if (turn === undefined) return undefined;
    const next = turn.queue?.length ? turn.queue.shift() : undefined;
    if (next) next.turn = turn;
    else if (--turn.turns === 0) this.#busy.delete(turn.key);
    return next;
  }

  clear(): void {
    this.#busy.clear();
  }
}
