import { KeyMap } from "../core/helpers/key-map.js";
import {
  checkChoice,
  checkFunction,
  checkOptionalFunction,
  checkOptions,
} from "../core/helpers/options.js";
import { map } from "../operators/map.js";
import { type FlowOptions, type Lanes, Layer, settingsOf } from "./layer.js";
import type { Reduction } from "./open-windows.js";
import type { FlowWindow } from "./window.js";

/** Which events without a match are kept: none, the left ones, the right ones, or both. */
export type JoinType = "inner" | "left" | "right" | "full";

/**
 * Options for `Flow.join`. Without a `window`, both sides are held until they end. A join has no
 * use for `window.trigger`, and warns of one.
 */
export interface JoinOptions<L, R, Type extends JoinType = JoinType> extends FlowOptions<L | R> {
  /**
   * Which events without a match are kept: none, the left ones, the right ones, or both.
   * @defaultValue "inner"
   */
  type?: Type;
  /** The key of a left event. Arrays match by content, and other keys as those of a `Map` do. */
  leftKey: (event: L) => unknown;
  /** The key of a right event. */
  rightKey: (event: R) => unknown;
}

/** A pair from a join. The side without a match is `undefined`. */
export type Joined<L, R, Type extends JoinType> = [
  left: Type extends "right" | "full" ? L | undefined : L,
  right: Type extends "left" | "full" ? R | undefined : R,
];

interface Sided {
  side: 0 | 1;
  key: unknown;
  event: unknown;
}

type Held = KeyMap<[left: unknown[], right: unknown[]]>;

export function joinLayers(left: Layer, right: Lanes, options: JoinOptions<never, never>): Layer {
  const { type = "inner", leftKey, rightKey } = checkOptions(options);
  checkChoice("type", type, ["inner", "left", "right", "full"]);
  const keys = [checkFunction("leftKey", leftKey), checkFunction("rightKey", rightKey)];
  const sizeOf = checkOptionalFunction("sizeOf", options.sizeOf);
  const sizeOfSided = sizeOf && ((sided: Sided): number => sizeOf(sided.event as never));
  const settings = settingsOf({ ...options, sizeOf: sizeOfSided }, true, left.settings);
  const tag = (side: 0 | 1) =>
    map((event: unknown): Sided => ({ side, key: keys[side](event as never), event }));
  const sides: Lanes = (need) => [...left.output(need).map(tag(0)), ...right(need).map(tag(1))];

  const layer = Layer.after(
    sides,
    { ...settings, window: onSided(settings.window) },
    (sided) => (sided as Sided).key,
  );
  return layer.reduce(pairing(type), "join");
}

function pairing(type: JoinType): Reduction {
  return {
    init: (): Held => new KeyMap(),
    emits: true,
    reduce(state, sided) {
      const [held, { side, key, event }] = [state as Held, sided as Sided];
      const both = held.get(key) ?? [[], []];
      if (both[0].length + both[1].length === 0) held.set(key, both);
      both[side].push(event);
      return {
        events: both[1 - side].map((other) => (side === 0 ? [event, other] : [other, event])),
      };
    },
    onTrigger: (state, { trigger }) => ({
      events: trigger === "done" ? unmatched(state as Held, type) : [],
    }),
  };
}

function* unmatched(held: Held, type: JoinType): Generator<unknown[]> {
  for (const [lefts, rights] of held.values()) {
    if (rights.length === 0 && (type === "left" || type === "full"))
      for (const left of lefts) yield [left, undefined];
    if (lefts.length === 0 && (type === "right" || type === "full"))
      for (const right of rights) yield [undefined, right];
  }
}

/** The same window for events that are tagged with their side. Early triggers mean nothing here. */
function onSided(window: FlowWindow<unknown>): FlowWindow<unknown> {
  if (window.type !== "fixed") return { ...window, trigger: {} };
  const { onLate, onFuture } = window;
  return {
    ...window,
    trigger: {},
    time: (sided) => window.time((sided as Sided).event),
    onLate: onLate && ((sided, count) => onLate.call(window, (sided as Sided).event, count)),
    onFuture: onFuture && ((sided, count) => onFuture((sided as Sided).event, count)),
  };
}
