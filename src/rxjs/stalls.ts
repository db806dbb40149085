// A consumer may wait, through a promise or a Subject, for the very source that it holds. No
// subscription shows that, but its effects do: the process runs out of work, or nothing moves.

import type { Place } from "../core/diagnostics/place.js";
import { sharedState } from "../core/helpers/copies.js";
import { LONG_STALL_TIME, STALL_TIME } from "../core/helpers/limits.js";
import type { Gate } from "../core/interop/gate.js";
import { isHeldUp } from "../core/interop/waits.js";
import { afterEventLoopTurn } from "../core/protocol/pacer.js";

const CHECK_INTERVAL = 2000;

const REMEDY = "Make sure that its work ends, and does not wait for a later event of that source.";

interface ProcessHost {
  process?: { on?(event: "beforeExit", listener: () => void): unknown };
}

const stalls = /* @__PURE__ */ sharedState("stalls", {
  watches: new Set<StallWatch>(),
  isListening: false,
});

/** Watches a gate that holds a source, until it holds none. `place` stands in for one it lacks. */
export function watchForStall(gate: Gate, place: Place): StallWatch {
  return (gate.stallWatch ??= new StallWatch(gate, place)) as StallWatch;
}

export class StallWatch {
  /** Called after the shorter stall time. It returns whether it has warned. */
  warnEarly: (() => boolean) | undefined;
  readonly #gate: Gate;
  readonly #place: Place;
  readonly #timer: ReturnType<typeof setInterval>;
  #progress: number;
  #idleTime = 0;
  /** The gate's progress when it was last opened. */
  #openedAt = -1;

  constructor(gate: Gate, place: Place) {
    this.#gate = gate;
    this.#place = place;
    this.#progress = gate.progress;
    this.#timer = setInterval(() => this.#check(), CHECK_INTERVAL);
    this.#timer.unref?.();
    stalls.watches.add(this);
    if (!stalls.isListening) (globalThis as ProcessHost).process?.on?.("beforeExit", endDeadlocks);
    stalls.isListening = true;
  }

  stop(): void {
    clearInterval(this.#timer);
    stalls.watches.delete(this);
    this.#gate.stallWatch = undefined;
  }

  /** With nothing left to run, a gate that holds a source would hold it for ever. */
  get isDeadlocked(): boolean {
    return this.#gate.isHolding && this.#openedAt !== this.#gate.progress;
  }

  endDeadlock(): void {
    this.#openedAt = this.#gate.progress;
    const problem = "held its source when the process had nothing else to do, which is a deadlock";
    this.#warn(`${problem}. The source now runs on, as in RxJS`);
    this.#gate.open();
  }

  #check(): void {
    const { isHolding, progress } = this.#gate;
    if (!isHolding) return this.stop();
    const isIdle = progress === this.#progress && !isHeldUp(this.#gate);
    this.#idleTime = isIdle ? this.#idleTime + CHECK_INTERVAL : 0;
    this.#progress = progress;
    if (this.#idleTime === STALL_TIME && this.warnEarly?.()) clearInterval(this.#timer);
    if (this.#idleTime < LONG_STALL_TIME) return;
    clearInterval(this.#timer);
    this.#warn(`has held its source for ${LONG_STALL_TIME / 1000} s with no progress`);
  }

  #warn(problem: string): void {
    (this.#gate.keeper.place ?? this.#place).warn("STALLED", problem, REMEDY);
  }
}

function endDeadlocks(): void {
  const deadlocked = [...stalls.watches].filter(({ isDeadlocked }) => isDeadlocked);
  if (deadlocked.length === 0) return;
  // Node asks again before it exits only if the event loop has turned since.
  afterEventLoopTurn(() => {
    for (const watch of deadlocked) if (watch.isDeadlocked) watch.endDeadlock();
  });
}
