import { KeyMap } from "../core/helpers/key-map.js";
import { checkFunction } from "../core/helpers/options.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { Reduction } from "./open-windows.js";
import { andThen, SKIP, type FlowStep } from "./step.js";

/** A user's callback, whose event type the layer need not know. */
export type Callback = (event: never, context: WorkContext) => unknown;

export function stepOf(name: string, callback: Callback): FlowStep {
  return checkFunction(name, callback) as unknown as FlowStep;
}

export function keeping(predicate: Callback, wanted: boolean): FlowStep {
  const test = stepOf("predicate", predicate);
  return (event, context) =>
    andThen(test(event, context), (verdict) => (Boolean(verdict) === wanted ? event : SKIP));
}

/** The events of a state: its elements, or itself where it has none. */
export function elementsOf(state: unknown): Iterable<unknown> {
  return typeof state === "object" && state !== null && Symbol.iterator in state
    ? (state as Iterable<unknown>)
    : [state];
}

export function reducing(
  init: () => unknown,
  reducer: (state: never, event: never, context: WorkContext) => unknown,
  emits = false,
): Reduction {
  return {
    init: checkFunction("init", init),
    reduce: checkFunction("reducer", reducer) as Reduction["reduce"],
    emits,
    onTrigger: (state) => ({ events: emits ? [] : elementsOf(state) }),
  };
}

export function grouping(key: Callback): Reduction {
  const keyOf = stepOf("key", key);
  const add = (state: Map<unknown, unknown[]>, event: unknown, context: WorkContext): unknown =>
    andThen(keyOf(event, context as never), (name) => {
      // Users see the state, so it stays a plain `Map` until a key needs more.
      const groups = Array.isArray(name) && !(state instanceof KeyMap) ? new KeyMap(state) : state;
      if (!groups.get(name)?.push(event)) groups.set(name, [event]);
      return groups;
    });
  return {
    ...reducing(() => new Map(), add),
    // A group that is emitted early must not grow afterwards.
    onTrigger: (groups, { trigger }) => ({
      events:
        trigger === "done"
          ? elementsOf(groups)
          : Array.from(groups as Map<unknown, unknown[]>, ([name, group]) => [name, [...group]]),
    }),
  };
}

export function deduplicating(key: Callback): Reduction {
  const keyOf = stepOf("key", key);
  const see = (seen: KeyMap<true>, event: unknown, context: WorkContext): unknown =>
    andThen(keyOf(event, context as never), (name) =>
      seen.size < seen.set(name, true).size ? { events: [event] } : {},
    );
  return { ...reducing(() => new KeyMap(), see, true), forwards: true };
}
