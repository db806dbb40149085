import { BUFFER_OPTIONS, type BufferOptions, OverflowRule } from "../core/buffers/overflow.js";
import { Place } from "../core/diagnostics/place.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { check, checkOptions } from "../core/helpers/options.js";
import { has } from "../core/helpers/shapes.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import { type Source, sourceOf } from "../core/source.js";

/** An `EventEmitter`: Node's own, or another package's. */
export interface EventEmitterLike {
  on(name: never, listener: never): unknown;
  removeListener(name: never, listener: never): unknown;
}

/** An `EventTarget`. */
export interface EventTargetLike {
  addEventListener(name: never, listener: never): unknown;
  removeEventListener(name: never, listener: never): unknown;
}

/** Options for {@link fromEmitter}. */
export interface FromEmitterOptions<T> {
  /**
   * The event, or events, that complete the source. `[]` is none.
   * @defaultValue `["end", "close"]`
   */
  end?: string | symbol | readonly (string | symbol)[];
  /**
   * The event, or events, that fail the source with their value. `[]` is none.
   * @defaultValue "error"
   */
  error?: string | symbol | readonly (string | symbol)[];
  /** Where events wait that come without demand. */
  buffer?: BufferOptions<T>;
}

type EventName = string | symbol;
type EmitterListener = (value: never) => void;
type Listenable = Record<string, (name: EventName, listener: EmitterListener) => unknown>;

interface Pausable {
  pause(): unknown;
  resume(): unknown;
}

/**
 * Makes a source of the events called `name` of an `EventEmitter` or `EventTarget`. It emits the
 * first argument that a listener would receive. Each consumer gets the events from the moment it
 * starts, as with a Subject.
 *
 * A target with `pause` and `resume` methods, such as a `ws` socket, is paused while there is no
 * demand. Events that arrive without demand wait in `buffer`. Cancelling removes the listeners and
 * resumes the target, but does not close it.
 *
 * @example
 * ```ts
 * import { EventEmitter } from "node:events";
 * import { fromEmitter, toArray } from "headgate";
 *
 * const job = new EventEmitter();
 * const progress = toArray(fromEmitter<number>(job, "progress", { end: "done" }));
 * job.emit("progress", 50);
 * job.emit("progress", 100);
 * job.emit("done");
 * console.log(await progress); // => [ 50, 100 ]
 * ```
 */
export function fromEmitter<T = unknown>(
  target: EventEmitterLike | EventTargetLike,
  name: string | symbol,
  options: FromEmitterOptions<T> = {},
): Source<T> {
  warnOfUnknownOptions("fromEmitter", options, { end: true, error: true, buffer: BUFFER_OPTIONS });
  const { end = ["end", "close"], error = "error", buffer } = checkOptions(options);
  const [add, remove] = has(target, "removeListener")
    ? ["on", "removeListener"]
    : ["addEventListener", "removeEventListener"];
  check("target", target, has(target, add), "an EventEmitter or an EventTarget");
  check("name", name, isName(name), "a string or a symbol");
  const endNames = checkNames("end", end);
  const errorNames = checkNames("error", error);
  const overflow = new OverflowRule(buffer, { place: new Place("fromEmitter") });
  const listenable = target as unknown as Listenable;
  const pausable = has<Pausable>(target, "pause") && has(target, "resume") ? target : undefined;

  return sourceOf((outlet) => {
    const waiting = overflow.createBuffer();
    let state: "new" | "flowing" | "paused" | "ended" = "new";

    /** Set while a target that always has events ready is paused, to let the event loop turn. */
    let turn: Promise<void> | undefined;
    const turned = (): void => {
      turn = undefined;
      outlet.wake();
    };

    const finish = (ending: Ending): void => {
      state = "ended";
      outlet.end(ending);
    };
    // A later entry wins, so `name` may itself be "error" or "close".
    const listeners = new Map<EventName, EmitterListener>();
    for (const each of endNames) listeners.set(each, () => finish(COMPLETED));
    for (const each of errorNames) listeners.set(each, (reason) => finish(failure(reason)));
    listeners.set(name, (event: T) => {
      // The pause may not have held: `ws` ignores one while it is connecting.
      if (state === "paused") pausable?.pause();
      if (pausable) turn ??= outlet.link.run.pacer?.pace(1)?.then(turned);
      outlet.emit([event]);
      overflow.warnIfPilingUp(waiting);
    });

    const followDemand = (): void => {
      const before = state;
      if (before === "new") {
        state = "flowing";
        listeners.forEach((listener, each) => listenable[add](each, listener));
      }
      if (!outlet.isOpen) return;
      state = outlet.wanted() > 0 && !turn ? "flowing" : "paused";
      if (state !== before) pausable?.[state === "paused" ? "pause" : "resume"]();
    };

    outlet.keepSurplusIn(waiting, overflow);
    outlet.link.run.listenLater(outlet);
    return {
      pull: () => outlet.attempt(followDemand),
      cleanUp() {
        listeners.forEach((listener, each) => listenable[remove](each, listener));
        if (state === "paused" || state === "flowing") pausable?.resume();
      },
      windDown(reason) {
        outlet.end({ failed: false, reason });
        return true;
      },
    };
  });
}

function isName(value: unknown): value is EventName {
  return typeof value === "string" || typeof value === "symbol";
}

function checkNames(option: string, value: EventName | readonly EventName[]): readonly EventName[] {
  const names = [value].flat();
  check(option, value, names.every(isName), "an event's name, or an array of names");
  return names;
}
