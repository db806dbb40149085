import type { Lender } from "../buffers/lender.js";
import type { Ending } from "./contract.js";

/** What `readOne` gives when the event has to be asked for in the usual way. */
export const NOTHING: unique symbol = Symbol.for("headgate.2.nothing");

/** What makes the events of an outlet. It has `pull` or `read`, or is driven from outside. */
export interface Producer {
  /**
   * Called whenever something has changed while the outlet is open, also re-entrantly and without
   * demand, though not during `runLoop`. It emits up to `wanted()` events, or sets that in motion.
   * It must not throw.
   */
  pull?(): void;
  /**
   * Reads something outside the engine. It emits, ends or waits, and is called again while there is
   * demand: never re-entrantly, and with pauses for the event loop. A throw fails the outlet.
   */
  read?(demand: number): void;
  /** For a synchronous reader: returns the next event without emitting it, or {@link NOTHING}. */
  readOne?(): unknown;
  /** Called once, however the outlet ends. Sinks wait for the promise that it may return. */
  cleanUp?(reason: unknown): unknown;
  /**
   * Returns true if it has accepted events that nobody could send again. It then accepts no more, and
   * completes after them. After false, the caller must cancel.
   */
  windDown?(reason: unknown): boolean;
}

/** Where an outlet's signals go. They never overlap, and nothing follows the end. */
export interface Consumer<T> {
  receive(events: readonly T[], lender: Lender<T> | undefined): void;
  ended(ending: Ending): void;
  /** The most events that it will take in all, if it knows. */
  maxEvents?(): number;
}

/** Work that `Outlet.runLoop` repeats. */
export interface Loop {
  /** Does one piece of work, and returns whether there may be another. Emitting also repeats it. */
  advance(): boolean;
}
