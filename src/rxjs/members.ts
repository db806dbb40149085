import type { Subscriber } from "rxjs";
import { findGate, type Gate, isLeaving } from "../core/gate.js";
import type { Waiter } from "../core/waiters.js";
import { type AwaitedInput, findHiddenInputs, hasDependents } from "./waits.js";

const NO_DEPENDENTS: ReadonlyMap<object, readonly AwaitedInput[]> = new Map();

/** The subscribers of a shared source, or of all its groups, and the events that wait for them. */
export class Members {
  /** Each with the nearest gate after it. */
  readonly #gates = new Map<Subscriber<never>, Gate | undefined>();
  #dependents: Map<object, readonly AwaitedInput[]> | undefined;
  /** The gates at which events waited at the last look, with how many members lead to each. */
  #blockers: Map<Gate, number> | undefined;
  /** The gates after groups that have ended, which may not have handled their events yet. */
  #lingering: Set<Gate> | undefined;

  get size(): number {
    return this.#gates.size;
  }

  get dependents(): ReadonlyMap<object, readonly AwaitedInput[]> {
    return this.#dependents ?? NO_DEPENDENTS;
  }

  add(member: Subscriber<never>): Gate | undefined {
    const hiddenInputs = findHiddenInputs(this.#gates);
    const gate = findGate(member);
    this.#gates.set(member, gate);
    if (hiddenInputs.length > 0 || hasDependents(member))
      (this.#dependents ??= new Map()).set(member, hiddenInputs);
    if (gate && this.#blockers?.has(gate)) this.#count(gate, 1);
    return gate;
  }

  /** @param lingers - Whether the events that still wait at its gate go on counting. */
  remove(member: Subscriber<never>, lingers: boolean): void {
    const gate = this.#gates.get(member);
    this.#gates.delete(member);
    this.#dependents?.delete(member);
    if (gate && lingers && gate.keeper.wanted() < 0) (this.#lingering ??= new Set()).add(gate);
    else if (gate && this.#blockers?.has(gate)) this.#count(gate, -1);
  }

  someGate(test: (gate: Gate | undefined) => boolean): boolean {
    for (const gate of this.#gates.values()) if (test(gate)) return true;
    return false;
  }

  someIsLeaving(): boolean {
    for (const member of this.#gates.keys()) if (isLeaving(member)) return true;
    return false;
  }

  /** Looks at every gate, so that {@link backlog} need look only at those that are behind. */
  findBlockers(waiter: Waiter): void {
    this.#blockers = new Map();
    for (const gate of this.#gates.values()) {
      if (gate && gate.roomFor(waiter) < 0) this.#count(gate, 1);
    }
    for (const gate of this.#lingering ?? []) {
      if (gate.roomFor(waiter) < 0) this.#count(gate, 1);
      else this.#lingering!.delete(gate);
    }
  }

  /** How many events wait. `watcher` is woken when that may have changed. */
  backlog(watcher: Waiter): number {
    let backlog = 0;
    for (const gate of this.#blockers?.keys() ?? []) backlog += Math.max(-gate.watch(watcher), 0);
    return backlog;
  }

  forgetBlockers(): void {
    this.#blockers = undefined;
  }

  #count(gate: Gate, change: number): void {
    const count = (this.#blockers!.get(gate) ?? 0) + change;
    if (count > 0) this.#blockers!.set(gate, count);
    else this.#blockers!.delete(gate);
  }
}
