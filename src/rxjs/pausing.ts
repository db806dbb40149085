import type { Subscriber } from "rxjs";
import { delivering, deliveringCollection } from "../core/interop/deliveries.js";
import { HEAD_START_IN_BYTES, type HeadStart } from "../core/interop/head-start.js";
import { findMark, type Mark } from "../core/interop/mark.js";
import { type PausableSource, Valve } from "../core/interop/valve.js";

/** A valve that closes with `subscriber`, if a consumer after that may hold its source. */
export function valveFor(
  subscriber: Subscriber<never>,
  headStart: HeadStart,
  resume: () => void,
): Valve | undefined {
  const mark = findMark(subscriber);
  return mark?.canHold ? valveBefore(mark, subscriber, headStart, resume) : undefined;
}

/** A valve that asks from `mark` on, and closes with `subscriber`. */
export function valveBefore(
  mark: Mark,
  subscriber: Subscriber<never>,
  headStart: HeadStart,
  resume: () => void,
): Valve {
  return new Valve(mark, headStart, {
    resume,
    closeLater: (valve) => subscriber.add(() => valve.close()),
  });
}

/** Emits until its valve, if it has one, says to wait. It is called again after the wait. */
export type EmitLoop = (valve: Valve | undefined) => void;

/** Runs a source that emits in a loop. */
export function emitPausing(
  subscriber: Subscriber<never>,
  headStart: HeadStart,
  loop: EmitLoop,
): void {
  const mark = findMark(subscriber);
  if (mark?.canHold) new PausingLoop(subscriber, mark, headStart, loop).run();
  else loop(undefined);
}

class PausingLoop implements PausableSource {
  readonly #subscriber: Subscriber<never>;
  readonly #valve: Valve;
  readonly #emit: () => void;

  constructor(subscriber: Subscriber<never>, mark: Mark, headStart: HeadStart, loop: EmitLoop) {
    this.#subscriber = subscriber;
    this.#valve = new Valve(mark, headStart, this);
    this.#emit = () => loop(this.#valve);
  }

  run(): void {
    if (this.#valve.headStart === HEAD_START_IN_BYTES) deliveringCollection(this.#emit);
    else delivering(this.#emit);
  }

  resume(): void {
    try {
      if (!this.#subscriber.closed) this.run();
    } catch (reason) {
      this.#subscriber.error(reason);
    }
  }

  closeLater(valve: Valve): void {
    this.#subscriber.add(() => valve.close());
  }
}
