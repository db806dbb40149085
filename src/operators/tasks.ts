import type { CancelTimer } from "../core/clock.js";
import { TimeoutError } from "../core/errors.js";
import { DEFAULT_MAX_BYTES, DEFAULT_MAX_DEMAND } from "../core/limits.js";
import { checkBoolean, checkLimit, checkOptions, checkTimeout } from "../core/options.js";
import type { Outlet } from "../core/outlet.js";
import { inMicrotask, isPromiseLike } from "../core/promises.js";
import type { Awaitable, WorkContext } from "../core/protocol.js";
import { byteSize, pushAll, Queue } from "../core/queue.js";
import type { AllHooks } from "../core/relay.js";
import type { Feed } from "../core/upstream.js";
import { Work } from "../core/work.js";

/** Options for {@link asyncMap} and {@link asyncStream}. */
export interface AsyncMapOptions {
  /**
   * The most tasks that run at once.
   * @defaultValue 8
   */
  concurrency?: number;
  /**
   * Whether results keep the order of their inputs, or come as they finish.
   * @defaultValue true
   */
  ordered?: boolean;
  /**
   * How far tasks may get ahead of a slow one: at most `concurrency + window` are running or waiting.
   * @defaultValue 4 × `concurrency`
   */
  window?: number;
  /**
   * No task starts while waiting results that are byte chunks add up to this.
   * @defaultValue 1 MiB
   */
  maxBytes?: number;
  /**
   * Milliseconds from a task's start until its `signal` aborts and it fails with a `TimeoutError`.
   * @defaultValue no timeout
   */
  timeout?: number;
}

/** Makes the event to emit from a task's value, or from its reason for failing. */
export type TaskReport<A, V, R> = (outcome: V, input: A, context: WorkContext) => R;

/** A task is its own context, which saves an object per event. */
interface Task extends Work {
  done?: boolean;
  /** The event to emit, or the reason for failing the stream. */
  value?: unknown;
  bytes?: number;
  cancelTimer?: CancelTimer;
}

/**
 * Checks the options. The relay runs a task per event, asking for one only when it can start.
 *
 * @param fulfilled - Without this, the event is the task's value.
 * @param rejected - Without this, a failed task fails the stream.
 */
export function runTasks<A, B, R = B>(
  run: (event: A, context: Work) => Awaitable<B>,
  options: AsyncMapOptions,
  fulfilled?: TaskReport<A, B, R>,
  rejected?: TaskReport<A, unknown, R>,
): (outlet: Outlet<R>, upstream: Feed) => AllHooks<A> {
  const {
    concurrency = 8,
    ordered = true,
    window = 4 * concurrency,
    maxBytes = DEFAULT_MAX_BYTES,
  } = checkOptions(options);
  const timeout = checkTimeout("timeout", options.timeout, 1);
  checkLimit("concurrency", concurrency);
  checkLimit("window", window, 0);
  checkLimit("maxBytes", maxBytes);
  checkBoolean("ordered", ordered);

  return (outlet, upstream) => {
    /** Tasks not yet emitted, in the order of emitting. When unordered, they join on finishing. */
    const line = new Queue<Task>();
    const unlined = new Set<Task>();
    let received = 0;
    let started = 0;
    let settled = 0;
    let waitingBytes = 0;
    let flushDue: boolean;
    /** The first task, in the order of emitting, that fails the stream. */
    let fatal: Task | undefined;

    /** Stops the intake, and every task that would be emitted after `last`. */
    const release = (reason: unknown, last?: Task): unknown => {
      const tasks = [...line.take(), ...unlined];
      pushAll(line, tasks.splice(0, tasks.indexOf(last!) + 1));
      unlined.clear();
      for (const task of tasks) {
        if (task.done) continue;
        task.done = true;
        task.cancelTimer?.();
        task.abort(reason);
      }
      return upstream.cancel(reason);
    };

    const flush = (): void => {
      const results: R[] = [];
      while (line.peek()?.done) {
        const task = line.shift();
        if (task === fatal) return outlet.fail(task.value, results);
        waitingBytes -= task.bytes!;
        results.push(task.value as R);
      }
      if (upstream.ending && !line.length && !unlined.size) outlet.end(upstream.ending, results);
      else outlet.emit(results);
    };

    /** Promises that settle in the same round of microtasks are emitted together. */
    const flushSoon = (): void => {
      if (flushDue) return;
      flushDue = true;
      inMicrotask(() => {
        flushDue = false;
        flush();
      });
    };

    const start = (input: A): void => {
      const task: Task = new Work(started++);
      const settle = (value: unknown, failed?: boolean): void => {
        if (task.done) return;
        task.done = true;
        task.cancelTimer?.();
        const report = failed ? rejected : fulfilled;
        task.value = report ? report(value as B, input, task) : value;
        waitingBytes += task.bytes = byteSize(value);
        settled++;
        if (!ordered && unlined.delete(task)) line.push(task);
        if (failed && !rejected) release(value, (fatal = task));
      };

      if (ordered) line.push(task);
      else unlined.add(task);
      try {
        const result = run(input, task);
        if (!isPromiseLike<B>(result)) return settle(result);
        if (timeout && !task.done) {
          task.cancelTimer = outlet.link.clock.after(timeout, () => {
            const error = new TimeoutError(timeout);
            settle(error, true);
            task.abort(error);
            flush();
          });
        }
        // A thenable gets no promise, so that a task on RxJS's virtual time stays synchronous.
        const afterwards = result instanceof Promise ? flushSoon : flush;
        result.then(
          (value) => {
            settle(value);
            afterwards();
          },
          (reason) => {
            settle(reason, true);
            afterwards();
          },
        );
      } catch (reason) {
        settle(reason, true);
      }
    };

    return {
      next(events) {
        received += events.length;
        for (const event of events) if (outlet.open && !fatal) start(event);
        flush();
      },
      ended: flush,
      pull() {
        if (!outlet.requested || waitingBytes + outlet.ready.bytes >= maxBytes) return;
        // The window is for getting past a slow task, not for running ahead of a slow consumer.
        const limit = outlet.wanted() ? concurrency + window : concurrency;
        const room = limit - line.length - unlined.size - outlet.ready.length;
        // Events that are about to start already have their slots.
        upstream.askUpTo(
          Math.min(concurrency - started + settled, room, DEFAULT_MAX_DEMAND) - received + started,
        );
      },
      release,
    };
  };
}
