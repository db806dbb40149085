import type { Lender } from "../core/buffers/lender.js";
import type { Clock } from "../core/helpers/clock.js";
import { Queue } from "../core/helpers/queue.js";
import { retryAfter } from "../core/helpers/retry-rule.js";
import { Context } from "../core/protocol/context.js";
import { type AttemptOwner, Attempts } from "./attempts.js";
import { Backlog } from "./backlog.js";
import { Job } from "./job.js";
import { JobLoans } from "./job-loans.js";
import { KeyTurns } from "./key-turns.js";
import type { RateRule } from "./limits/rate-rules.js";
import type { SlotShare } from "./limits/slot-pool.js";
import { Throttle, type ThrottleOwner } from "./limits/throttle.js";
import type { TaskOutlet, TaskSlots } from "./slots.js";
import type { Task, TaskOwner } from "./task.js";
import type { TaskLimits } from "./task-limits.js";
import type { TaskLine } from "./task-line.js";

/** The scheduler, as its jobs see it. */
export interface JobOwner<A, B> extends TaskOwner<A, B> {
  readonly outlet: TaskOutlet;
  readonly slots: TaskSlots;
  readonly line: TaskLine<A, B>;
  /** Calls the user's function. */
  call(task: Task<A, B>, input: A, index: number): void;
}

/**
 * Takes each event through what it may wait for: its key's turn, then room among the slots, then the
 * throttle, and the same again for a retry. Where a rate limit has keys, the throttle comes before
 * the slots, so that one key's wait takes no room from another.
 */
export class JobQueue<A, B> implements AttemptOwner<A, B, Job<A, B>>, ThrottleOwner<Job<A, B>> {
  readonly tasks: JobOwner<A, B>;
  readonly #limits: TaskLimits<B, A>;
  readonly #keys: KeyTurns<A, Job<A, B>> | undefined;
  readonly #share: SlotShare | undefined;
  readonly #throttle: Throttle<A, Job<A, B>>;
  readonly #fromSource: Backlog<A>;
  /** It also has jobs that have gone on out of turn, until they reach the front. */
  #ready = new Queue<Job<A, B>>();
  readonly #loans = new JobLoans<A, B>();
  #waiting = 0;
  /** Jobs after this one have been dropped. */
  #lastIndex = Infinity;

  constructor(tasks: JobOwner<A, B>, limits: TaskLimits<B, A>) {
    const { keys, concurrency, rates, backlog } = limits;
    this.tasks = tasks;
    this.#limits = limits;
    this.#keys = keys && new KeyTurns(keys);
    this.#fromSource = new Backlog(backlog);
    if (typeof concurrency !== "number")
      this.#share = concurrency.join(this.clock, () => this.#sharedSlotsChanged());
    this.#throttle = new Throttle(this, rates, this.#share);
  }

  get clock(): Clock {
    return this.tasks.outlet.clock;
  }

  get waiting(): number {
    return this.#waiting;
  }

  /** Whether events are read in search of one that can start. */
  get hasKeys(): boolean {
    return this.#keys !== undefined || this.#throttle.isKeyed;
  }

  /** How many slots are kept for attempts that wait in the throttle. */
  get reserved(): number {
    return this.#throttle.isKeyed ? 0 : this.#throttle.waiting;
  }

  /** How many more events may be read. Each needs a slot, and with keys may have to wait. */
  get room(): number {
    const free = this.tasks.slots.free() - this.reserved;
    return this.hasKeys ? Math.min(free, this.#fromSource.room) : free;
  }

  get isBacklogFull(): boolean {
    return this.#waiting > 0 && this.hasKeys && this.#fromSource.room <= 0;
  }

  /** Takes an event of the source, for which there is a slot. */
  accept(input: A, index: number, lender: Lender<A> | undefined): void {
    const job = this.#jobFor(input, index, this.#fromSource);
    try {
      const queue = this.#keys?.admit(job);
      // The user's `key` may have cancelled the stream.
      if (index > this.#lastIndex) return lender?.takeBack([input]);
      if (queue === undefined && this.#throttle.letsThrough()) return this.start(job);
      this.#wait(job);
      if (lender) this.#loans.begin(job, lender);
      // So may the user's `sizeOf`.
      if (index > this.#lastIndex) return this.#loans.returnAfter(this.#lastIndex);
      if (queue) queue.push(job);
      else this.#throttle.enter(job);
    } catch (reason) {
      this.#fail(job, reason);
    }
  }

  /** Takes an event that waits in `backlog` until there is a slot. */
  add(input: A, index: number, backlog: Backlog<A>): void {
    const job = this.#jobFor(input, index, backlog);
    try {
      const queue = this.#keys?.admit(job);
      this.#wait(job);
      if (queue) queue.push(job);
      else this.#makeReady(job);
    } catch (reason) {
      this.#fail(job, reason);
    }
  }

  /** Gives an event the outcome of a task that has failed, without a call. */
  reject(input: A, index: number, reason: unknown): void {
    this.#fail(this.#jobFor(input, index, this.#fromSource), reason);
  }

  /** Moves one job on, and returns whether there may be more to do. */
  advance(): boolean {
    const { slots } = this.tasks;
    const throttle = this.#throttle;
    const job = this.#takeReady();
    if (job !== undefined) this.#proceed(job);
    else if (throttle.isKeyed) return throttle.startNext(slots.free() > 0, this.#urgent());
    else return throttle.startNext(slots.running < slots.concurrency, undefined);
    return true;
  }

  setRates(rates: readonly RateRule<A>[]): void {
    for (const job of this.#throttle.setRules(rates)) this.#makeReady(job);
    this.wake();
  }

  wake(): void {
    this.tasks.outlet.wake();
  }

  start(job: Job<A, B>): void {
    this.#seat(job);
    this.#attempt(job);
  }

  attemptFailed(job: Job<A, B>, reason: unknown): void {
    if (!this.#endCall(job) || job.lane === undefined) return;
    const pause = retryAfter(reason, this.#limits.retry?.maxRetryAfter);
    if (pause) this.#throttle.pause(job, pause);
  }

  rest(job: Job<A, B>): void {
    if (this.#throttle.isKeyed) this.#unseat(job);
  }

  retry(job: Job<A, B>): void {
    if (job.isWaiting) return this.#makeReady(job);
    if (this.#throttle.letsThrough()) return this.#attempt(job);
    this.#unseat(job);
    // The user's `sizeOf` may have thrown, or cancelled the stream.
    if (job.task!.isRunning) this.#proceed(job);
  }

  settled(task: Task<A, B>, failed: boolean, outcome: unknown): void {
    const job = this.#jobOf(task);
    if (job === undefined) return;
    const next = this.#keys?.finish(job);
    if (next !== undefined) this.#makeReady(next);
    if (failed) this.attemptFailed(job, outcome);
    else this.#endCall(job);
  }

  /** Forgets the jobs after `index`, whose tasks are `aborted`. Lent events go back, the newest first. */
  dropAfter(index: number, aborted: readonly Task<A, B>[]): void {
    this.#lastIndex = index;
    this.#throttle.dropAfter(index);
    for (const task of aborted) this.#endCall(this.#jobOf(task));
    this.#loans.returnAfter(index);
  }

  /** Whether a task that has begun has given up its slot, to wait for another attempt. */
  isUnseated(task: Task<A, B>): boolean {
    return this.#jobOf(task)?.isWaiting === true;
  }

  stop(): void {
    this.#throttle.stop();
    this.#share?.close();
    this.#keys?.clear();
    this.#ready = new Queue();
  }

  #sharedSlotsChanged(): void {
    this.tasks.slots.refresh();
    this.wake();
  }

  #jobOf(task: Task<A, B> | undefined): Job<A, B> | undefined {
    return task?.job as Job<A, B> | undefined;
  }

  #jobFor(input: A, index: number, backlog: Backlog<A>): Job<A, B> {
    const job = new Job<A, B>(input, index, backlog);
    if (this.#limits.ordered) this.#openTask(job);
    return job;
  }

  #openTask(job: Job<A, B>): void {
    job.task = this.tasks.line.open();
    job.task.job = job;
  }

  #wait(job: Job<A, B>): void {
    job.bytes = job.backlog.add(job.input);
    job.state = "waiting";
    this.#waiting++;
  }

  #makeReady(job: Job<A, B>): void {
    job.state = "ready";
    this.#ready.push(job);
  }

  #takeReady(): Job<A, B> | undefined {
    const ready = this.#ready;
    while (ready.length > 0 && !this.#isReady(ready.peek())) ready.shift();
    if (ready.length === 0) return undefined;
    if (this.#throttle.isKeyed || this.tasks.slots.free() > this.reserved) return ready.shift();
    const urgent = this.#urgent();
    return this.#isReady(urgent) ? urgent : undefined;
  }

  #isReady(job: Job<A, B> | undefined): boolean {
    return job?.state === "ready" && job.index <= this.#lastIndex;
  }

  /** The results that fill the window may all be waiting for the first task, so that needs no room. */
  #urgent(): Job<A, B> | undefined {
    const { slots, line, outlet } = this.tasks;
    const hasSlot = slots.running + this.reserved < slots.concurrency;
    return hasSlot && outlet.wanted() > 0 ? this.#jobOf(line.first) : undefined;
  }

  #proceed(job: Job<A, B>): void {
    job.state = "waiting";
    try {
      if (this.#throttle.letsThrough()) this.start(job);
      else this.#throttle.enter(job);
    } catch (reason) {
      this.#fail(job, reason);
    }
  }

  #seat(job: Job<A, B>): void {
    if (job.isWaiting) {
      job.backlog.remove(job.bytes);
      this.#waiting--;
      this.#loans.end(job);
    }
    job.state = "seated";
    if (job.task === undefined) this.#openTask(job);
    this.tasks.slots.occupy();
  }

  #unseat(job: Job<A, B>): void {
    this.tasks.slots.vacate();
    try {
      this.#wait(job);
    } catch (reason) {
      this.#fail(job, reason);
    }
  }

  #attempt(job: Job<A, B>): void {
    const { retry } = this.#limits;
    const task = job.task!;
    job.state = "calling";
    if (retry === undefined) return this.tasks.call(task, job.input, job.index);
    if (job.attempts === undefined) {
      job.attempts = new Attempts(job, task, retry, this);
      task.runBy(job.attempts, job.input, new Context(job.index));
    }
    this.tasks.call(job.attempts.next(), job.input, job.index);
  }

  /** Frees the shared slot of a job, and returns whether it was in a call. */
  #endCall(job: Job<A, B> | undefined): boolean {
    if (job?.state !== "calling") return false;
    job.state = "seated";
    this.#share?.release();
    return true;
  }

  #fail(job: Job<A, B>, reason: unknown): void {
    if (job.index > this.#lastIndex) return;
    this.#seat(job);
    const task = job.task!;
    if (!task.isRunning) task.runBy(undefined, job.input, new Context(job.index));
    task.settle(true, reason);
  }
}
