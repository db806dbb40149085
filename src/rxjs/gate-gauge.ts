import type { Gate, RoomListener } from "../core/gate.js";
import { Stopwatch } from "../core/stopwatch.js";
import type { Waiter } from "../core/waiters.js";

/**
 * Times how long a gate is full, for all the meters before it. It overhears what sources are told,
 * because a gate of its own would change the order in which they wake.
 */
export class GateGauge implements RoomListener, Waiter {
  readonly full = new Stopwatch();
  readonly #gate: Gate;
  readonly #reactsToAsking: boolean;
  #meters = 0;
  /** Whether a source has been told of room since the last event. It will ask again after the next. */
  #hasSourceAsked = false;

  /** The gate's gauge, until the matching call of {@link release}. */
  static of(gate: Gate): GateGauge {
    const gauge = (gate.listener ??= new GateGauge(gate)) as GateGauge;
    gauge.retain();
    return gauge;
  }

  private constructor(gate: Gate) {
    this.#gate = gate;
    this.#reactsToAsking = reactsToAsking(gate);
  }

  retain(): void {
    this.#meters++;
  }

  release(): void {
    if (--this.#meters > 0) return;
    this.#gate.listener = undefined;
    this.#gate.forget(this);
  }

  heard(room: number): void {
    this.#hasSourceAsked = room > 0;
    this.full.setRunning(room <= 0);
  }

  /** A source that cannot pause never asks, so the gauge does after each event, if that is harmless. */
  eventPassed(): void {
    if (this.#hasSourceAsked) this.#hasSourceAsked = false;
    else if (this.#mayAsk) this.#ask();
    else this.full.setRunning(false);
  }

  wake(): void {
    if (this.#mayAsk) this.#ask();
  }

  /** Asking on behalf of a synchronous source would take a place in the next gate's line. */
  get #mayAsk(): boolean {
    const gate = this.#gate;
    return (
      this.#meters > 0 && !this.#reactsToAsking && !(gate.isSynchronous && gate.keeper.nextGate)
    );
  }

  #ask(): void {
    if (this.#gate.keeper.wanted() > 0) this.full.setRunning(false);
    else this.#gate.watch(this);
  }
}

/** A shared source and a pausing clock take the question to mean that their source will pause. */
function reactsToAsking(first: Gate): boolean {
  for (let gate: Gate | undefined = first; gate; gate = gate.keeper.nextGate) {
    if ("dependents" in gate.keeper || "setHeld" in gate.keeper) return true;
  }
  return false;
}
