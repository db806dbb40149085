import { DEFAULT_MAX_BYTES } from "./limits.js";
import { currentLink, type Link, track } from "./link.js";
import { checkLimit } from "./options.js";
import type { Admit } from "./overflow.js";
import { reportUncaught } from "./promises.js";
import {
  type Connect,
  type Ending,
  failure,
  type Subscriber,
  type Subscription,
} from "./protocol.js";
import { pushAll, Queue } from "./queue.js";

/**
 * The sending half of every source and operator, and the one place that keeps the protocol: it
 * counts demand, holds a surplus, orders the end behind it, bounds recursion and cleans up once.
 */
export interface Outlet<T> extends Subscription {
  readonly link: Link;
  /** Events that wait for demand. */
  readonly ready: Queue<T>;
  /** False once the outlet has ended or been cancelled. It may still be delivering a surplus. */
  open: boolean;
  /** Why it closed: the error, the reason for cancelling, or `undefined`. */
  reason?: unknown;
  /** Whether the subscriber has ever asked for anything. */
  requested?: boolean;
  /** Above zero while `read` or a `loop` is working or must wait. */
  holds: number;
  /** True while a promise given to `when` is pending. */
  reading?: boolean;
  /** How many more events the subscriber would accept now. */
  wanted(): number;
  /** Delivers what demand allows, then signals the end or pulls. */
  drain(): void;
  /** Sends events. Those beyond demand wait, if `admit` lets them. A stage may wrap it. */
  emit(events: readonly T[], admit?: Admit<T>): void;
  /** Ends, after the events already emitted and `last`. Clean-up starts at once. A stage may wrap it. */
  end(ending: Ending, last?: readonly T[]): void;
  fail(reason: unknown, last?: readonly T[]): void;
  /** Calls `work` unless the outlet has closed. A throw fails the outlet. */
  try<V, R>(work: (value: V) => R, value?: V): R | undefined;
}

/** What a stage does for its outlet. */
export interface OutletHooks {
  /**
   * Called whenever something changed while the outlet is open, also re-entrantly and without
   * demand. It produces up to `wanted()` events, or sets that in motion. It must not throw.
   */
  pull?: () => void;
  /**
   * For a source that is read from outside, one call at a time, with pauses for the event loop. It
   * emits, ends or waits, and is called again while there is demand. A throw fails the source.
   */
  read?: (demand: number) => void;
  /** Called once, however the outlet ends. Sinks wait for the promise that it may return. */
  release?: (reason: unknown) => unknown;
}

/** Sets a source or an operator up for one subscriber. */
export type Stage<T> = (outlet: Outlet<T>) => OutletHooks;

export function connectStage<T>(stage: Stage<T>): Connect<T> {
  return (subscriber) => createOutlet(subscriber, stage);
}

/** Stops `read`, or a `loop`, until the returned function is called. */
export function hold<T>(outlet: Outlet<T>): () => void {
  outlet.holds++;
  return () => {
    outlet.holds--;
    outlet.drain();
  };
}

export function createOutlet<T>(
  subscriber: Subscriber<T> | undefined,
  stage: Stage<T>,
  ready: Queue<T> = new Queue(),
): Outlet<T> {
  const link = currentLink!;
  let demand = 0;
  let delivering: boolean;
  let ending: Ending | undefined;
  let cleanUp: Promise<void> | undefined;
  let hooks: OutletHooks = {};

  const close = (reason: unknown): void => {
    if (!outlet.open) return;
    outlet.open = false;
    outlet.reason = reason;
    cleanUp = track(link, () => hooks.release?.(reason));
  };

  /** Fails at once, because the subscriber broke the protocol. */
  const abort = (reason: unknown): void => {
    ending = failure(reason);
    close(reason);
    ready.take();
    drain();
  };

  const deliver = (events: readonly T[]): void => {
    demand -= events.length;
    delivering = true;
    try {
      subscriber?.next(events);
    } catch (reason) {
      (subscriber ? abort : reportUncaught)(reason);
    }
    delivering = false;
  };

  const produce = (): void => {
    hooks.pull?.();
    while (hooks.read && !outlet.holds && wanted()) {
      const turn = link.pacer?.(1);
      if (turn) return void turn.then(hold(outlet));
      outlet.holds++;
      outlet.try(hooks.read, wanted());
      outlet.holds--;
    }
  };

  const drain = (): void => {
    // The frame that is delivering drains afterwards, which keeps the stack flat.
    if (delivering) return;
    while (ready.length && demand > 0 && !link.paused)
      deliver(ready.take(demand, DEFAULT_MAX_BYTES));
    const receiver = subscriber;
    if (!receiver) return;
    if (link.paused) link.waiting.add(drain);
    if (outlet.open) return produce();
    if (!ending || ready.length) return;
    // Nothing may be signalled before `connect` returns.
    if (currentLink && !outlet.requested) return link.clock.soon(drain);
    subscriber = undefined;
    try {
      if (ending.failed) receiver.error(ending.reason);
      else receiver.complete();
    } catch (reason) {
      reportUncaught(reason);
    }
  };

  const wanted = (): number =>
    outlet.open && !link.paused ? Math.max(demand - ready.length, 0) : 0;

  const outlet: Outlet<T> = {
    link,
    ready,
    open: true,
    holds: 0,
    wanted,
    drain,

    request(count) {
      if (!subscriber) return;
      try {
        demand += checkLimit("A request", count);
      } catch (reason) {
        return abort(reason);
      }
      outlet.requested = true;
      drain();
    },

    cancel(reason) {
      subscriber = undefined;
      close(reason);
      ready.take();
      return Promise.resolve(cleanUp);
    },

    emit(events, admit = pushAll) {
      if (!outlet.open) return;
      if (hooks.read) void link.pacer?.(events.length);
      const direct = delivering || ready.length ? 0 : wanted();
      let overflow: Ending | undefined;
      if (events.length > direct) {
        // The surplus goes in first, ahead of anything emitted during the delivery.
        try {
          admit(ready, events.slice(direct));
        } catch (reason) {
          overflow = failure(reason);
        }
        events = events.slice(0, direct);
      }
      if (events.length) deliver(events);
      if (overflow) outlet.end(overflow);
      drain();
    },

    end(outcome, last = []) {
      if (!outlet.open) return;
      pushAll(ready, last);
      close(outcome.reason);
      ending ??= outcome;
      drain();
    },

    fail: (reason, last) => outlet.end(failure(reason), last),

    try(work, value) {
      try {
        if (outlet.open) return work(value!);
      } catch (reason) {
        outlet.fail(reason);
      }
    },
  };
  hooks = stage(outlet);
  return outlet;
}
