import { HeadgateError } from "../core/helpers/errors.js";
import { KeyMap } from "../core/helpers/key-map.js";
import type { Awaitable } from "../core/helpers/promises.js";
import { Context } from "../core/protocol/context.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Upstream } from "../core/protocol/upstream.js";
import { Backlog, type BacklogLimit } from "./backlog.js";
import { untilFinished } from "./grace.js";
import { Tasks } from "./scheduler.js";
import type { TaskLimits } from "./task-limits.js";

/** A `Map` of V8 takes 2 ** 24 keys. */
const MAX_DISTINCT = 10_000_000;

/** What a task of `asyncExpand` is given. */
export interface ExpandContext<Event> extends WorkContext {
  /**
   * Queues a task for `event`, without waiting. It does nothing once `signal` has aborted, and
   * throws `CLOSED` once this task has finished. If the backlog is full, it throws and the stream
   * fails, even if the task catches the error.
   */
  readonly add: (event: Event) => void;
}

interface ExpansionPlan<A, B> {
  readonly run: (event: A, context: ExpandContext<A>) => Awaitable<B>;
  readonly limits: TaskLimits<B, A>;
  readonly added: BacklogLimit<A>;
  readonly distinct: ((event: A) => unknown) | undefined;
}

/** Gives the events that tasks add to the scheduler that runs them. */
export class Expansion<A, B> {
  readonly tasks: Tasks<A, B, B>;
  readonly #outlet: Outlet<B>;
  readonly #plan: ExpansionPlan<A, B>;
  readonly #added: Backlog<A>;
  readonly #seen = new KeyMap<true>();
  #isWakeDue = false;

  constructor(outlet: Outlet<B>, upstream: Upstream<A>, plan: ExpansionPlan<A, B>) {
    this.#outlet = outlet;
    this.#plan = plan;
    this.#added = new Backlog(plan.added);
    this.tasks = new Tasks(outlet, upstream, {
      run: (event, context) => this.#run(event, context),
      limits: plan.limits,
      skips: plan.distinct && ((event) => this.#isRepeat(event)),
    });
  }

  #run(event: A, context: Context): Awaitable<B> {
    const { run } = this.#plan;
    const outlet = this.#outlet;
    // Work that needs no source and no I/O would never let a timer through.
    if (outlet.link.run.pacer?.pauses(outlet)) outlet.suspend();
    let isFinished = false;
    const add = (found: A): void => {
      if (Context.isAborted(context)) return;
      if (isFinished)
        throw new HeadgateError("CLOSED", "add was called after its task had finished");
      this.tasks.scope.runInAsyncScope(this.#add, this, found);
    };
    return untilFinished(
      () => run(event, Object.assign(context, { add })),
      () => (isFinished = true),
    );
  }

  #add(event: A): void {
    this.#wakeSoon();
    try {
      if (this.#isRepeat(event)) return;
      if (this.#added.room <= 0) throw this.#overflow();
    } catch (reason) {
      // A task that catches this, or is retried, must not leave work undone in silence.
      this.tasks.reject(event, reason);
      throw reason;
    }
    this.tasks.add(event, this.#added);
  }

  #isRepeat(event: A): boolean {
    const { distinct } = this.#plan;
    if (!distinct) return false;
    const key = distinct(event);
    if (this.#seen.has(key)) return true;
    if (this.#seen.size >= MAX_DISTINCT) {
      const problem = `asyncExpand cannot keep more than ${MAX_DISTINCT} distinct keys. Keep them in a database.`;
      throw new HeadgateError("LIMIT_EXCEEDED", problem);
    }
    this.#seen.set(key, true);
    return false;
  }

  #overflow(): HeadgateError {
    const { size, bytes } = this.#plan.added;
    const problem =
      `asyncExpand's backlog is full: at most ${size} added events or ${bytes.maxBytes} bytes may wait. ` +
      "Raise backlog.size or backlog.maxBytes, or add less.";
    return new HeadgateError("LIMIT_EXCEEDED", problem);
  }

  /** No other task starts inside the call of `add`. */
  #wakeSoon(): void {
    if (this.#isWakeDue) return;
    this.#isWakeDue = true;
    this.#outlet.clock.soon(() => {
      this.#isWakeDue = false;
      this.#outlet.wake();
    });
  }
}
