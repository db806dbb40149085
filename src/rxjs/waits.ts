// Who waits for whom. A shared source pauses for a full consumer, which would be a deadlock if that
// consumer were itself waiting for the same source. Such a consumer is excused: it counts as having
// room. All of this runs only when a shared source is about to pause, or has.

import { sharedState } from "../core/copies.js";
import { type Gate, GATE, type GateKeeper, nextSubscriber } from "../core/gate.js";
import type { Waiter } from "../core/waiters.js";

/** A consumer that can be full while it waits for an input, as `concatMap` and `zip` can. */
export interface Awaiter {
  readonly gates: readonly Gate[];
}

/** Marks the subscriber of such an input. */
export interface AwaitedInput {
  readonly awaiter: Awaiter;
  /** Whether the consumer needs more of it to go on. */
  readonly isAwaited: boolean;
}

export const INPUT: unique symbol = Symbol.for("headgate.1.input");

/** A gate's keeper that is more than a consumer. */
export interface ChainKeeper extends GateKeeper {
  /** For a shared source: its subscribers that lead to an input, a shared source or a timeout. */
  readonly dependents?: ReadonlyMap<object, readonly AwaitedInput[]>;
  /** For a timeout: stops its clock on behalf of `source`, or lets it run again. */
  readonly setHeld?: ((source: object, isHeld: boolean) => void) | undefined;
  /** For a consumer that waits for a promise: an input that is awaited until it takes its next event. */
  awaitingPromise?(): AwaitedInput | undefined;
}

interface Marked {
  [GATE]?: Gate;
  [INPUT]?: AwaitedInput;
}

/** What cannot go on while a shared source is paused. */
export interface Starved {
  readonly awaiters: Set<Awaiter>;
  readonly timeouts: Set<ChainKeeper>;
}

/** What the code that is running was called for. */
const now = /* @__PURE__ */ sharedState("waits", {
  excused: undefined as ReadonlySet<Awaiter> | undefined,
  calling: undefined as AwaitedInput | undefined,
  isPromising: false,
});

export function isExcused(awaiter: Awaiter): boolean {
  return now.excused !== undefined && now.excused.has(awaiter);
}

export function isExcusing(): boolean {
  return now.excused !== undefined;
}

/** Measures room as if `awaiters` had some. */
export function excusing<R>(awaiters: ReadonlySet<Awaiter>, measure: () => R): R {
  const outer = now.excused;
  now.excused = outer ? new Set([...outer, ...awaiters]) : awaiters;
  try {
    return measure();
  } finally {
    now.excused = outer;
  }
}

/**
 * The input whose project function is running. A promise hides its subscriptions from the chain, as
 * in `concatMap(() => firstValueFrom(shared))`, so one that is made during the call counts as its own.
 */
export function projectingInput(): AwaitedInput | undefined {
  return now.calling;
}

export function setProjectingInput(input: AwaitedInput | undefined): void {
  now.calling = input;
}

/** Runs a function that turns a subscription into a promise, which any running task may await. */
export function promising<R>(subscribe: () => R): R {
  const outer = now.isPromising;
  now.isPromising = true;
  try {
    return subscribe();
  } finally {
    now.isPromising = outer;
  }
}

const NONE: readonly AwaitedInput[] = [];

/** What may wait unseen for a subscription that is being made, beside the `others` of its source. */
export function findHiddenInputs(others: ReadonlyMap<object, unknown>): readonly AwaitedInput[] {
  if (now.calling) return [now.calling];
  if (!now.isPromising) return NONE;
  const inputs: AwaitedInput[] = [];
  for (const subscriber of others.keys()) {
    for (let link: Marked | undefined = subscriber; link; link = nextSubscriber(link)) {
      const input = (link[GATE]?.keeper as ChainKeeper | undefined)?.awaitingPromise?.();
      if (input) inputs.push(input);
    }
  }
  return inputs;
}

/** Whether a pause of a subscriber's source could matter to {@link findStarved}. */
export function hasDependents(subscriber: object): boolean {
  for (let link: Marked | undefined = subscriber; link; link = nextSubscriber(link)) {
    const keeper: ChainKeeper | undefined = link[GATE]?.keeper;
    if (link[INPUT] || keeper?.dependents || keeper?.setHeld) return true;
  }
  return false;
}

/** Follows a pause of `source` through the chains. `watcher` is woken when the answer may change. */
export function findStarved(source: ChainKeeper, watcher: Waiter): Starved {
  const starved: Starved = { awaiters: new Set(), timeouts: new Set() };
  const sources = new Set([source]);
  const visited = new Set<Gate>();

  const isFullForStarving = ({ keeper }: Gate): boolean =>
    keeper.wanted() <= 0 && excusing(starved.awaiters, () => keeper.wanted()) > 0;

  /** A consumer that is starved in turn holds up the operators and sources that wait for it. */
  const holdUp = (gate: Gate): void => {
    for (const waiter of gate.waiters) {
      // An operator waits through its own gate, and a shared source by itself.
      const before = "keeper" in waiter ? (waiter as Gate) : (waiter as { gate?: Gate }).gate;
      if (!before || visited.has(before)) continue;
      visited.add(before);
      const keeper: ChainKeeper & Partial<AwaitedInput> = before.keeper;
      if (keeper.dependents) sources.add(keeper);
      if (keeper.awaiter && isFullForStarving(gate)) starve(keeper as AwaitedInput);
      holdUp(before);
    }
  };

  const starve = ({ awaiter }: AwaitedInput): void => {
    if (starved.awaiters.has(awaiter)) return;
    starved.awaiters.add(awaiter);
    awaiter.gates.forEach(holdUp);
  };

  for (const { dependents } of sources) {
    for (const [subscriber, hiddenInputs] of dependents!) {
      for (const input of hiddenInputs) if (input.isAwaited) starve(input);
      for (let link: Marked | undefined = subscriber; link; link = nextSubscriber(link)) {
        const { [GATE]: gate, [INPUT]: input } = link;
        const keeper: ChainKeeper | undefined = gate?.keeper;
        if (keeper !== source) gate?.watch(watcher);
        if (keeper?.dependents) sources.add(keeper);
        if (keeper?.setHeld) starved.timeouts.add(keeper);
        if (input && !input.isAwaited) break;
        if (input) starve(input);
      }
    }
  }
  return starved;
}
