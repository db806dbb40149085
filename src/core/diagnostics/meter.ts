import { now } from "../helpers/clock.js";
import { sharedState } from "../helpers/copies.js";
import { check } from "../helpers/options.js";
import { RecentRate } from "./recent-rate.js";
import type { Stopwatch } from "./stopwatch.js";

/**
 * What one meter has seen since its stream started. The two waits add up to that time, and
 * correspond to Flink's idle and back-pressured times.
 */
export interface MeterReading {
  /** The name that `meter` was given. */
  readonly name: string;
  /** How many events have passed. */
  readonly events: number;
  /** Events per second, over the last one to two seconds. */
  readonly rate: number;
  /** Milliseconds for which the steps before the meter had no event for it. */
  readonly waitedForSource: number;
  /** Milliseconds for which the steps after the meter were busy with an event, or had no room. */
  readonly waitedForConsumer: number;
}

// Reading the clock twice costs as much as a light step, so a fast stream has only some of its
// deliveries timed. Long waits are what a sample would miss, and each earns a stretch of full timing.

/** It is a prime, so that it does not keep step with a batch size. */
const SAMPLE_EVERY = 31;
const LONG_WAIT = 0.5;
const TIMED_PER_MS_WAITED = 500;
const TIMED_AT_FIRST = 1000;
const MAX_TIMED = 100_000;

const registry = /* @__PURE__ */ sharedState("meters", {
  running: undefined as Set<Meter> | undefined,
  endListeners: undefined as Set<(last: MeterReading) => void> | undefined,
  /** The nearest meter after the code that is running. */
  ahead: undefined as Meter | undefined,
});

export function checkMeterName(name: string): string {
  return check("name", name, typeof name === "string" && name !== "", "a string that is not empty");
}

/** A stream may start inside the end of another, and must not keep that one's meter alive. */
function firstRunning(meter: Meter | undefined): Meter | undefined {
  return !meter || registry.running!.has(meter) ? meter : firstRunning(meter.next);
}

/** The counts of one meter in one running stream. */
export class Meter {
  readonly #name: string;
  readonly #consumerFull: Stopwatch;
  readonly #rate: RecentRate;
  readonly #next = firstRunning(registry.ahead);
  #events = 0;
  #waitedForSource = 0;
  #waitedForConsumer = 0;
  /** The time up to which the waits have been counted, and what `consumerFull` showed then. */
  #countedUntil = now();
  #fullCounted: number;
  /** Timed deliveries in progress: its own, which RxJS may nest, and those of meters before it. */
  #deliveries = 0;
  #deliveriesBefore = 0;
  #toTime = TIMED_AT_FIRST;
  /** Deliveries since the last timed one, and those among them whose time is not yet counted. */
  #skipped = 0;
  #uncounted = 0;
  #lastDuration = 0;

  /** @param consumerFull - Runs while the consumer has no room. */
  constructor(name: string, consumerFull: Stopwatch) {
    this.#name = name;
    this.#consumerFull = consumerFull;
    this.#fullCounted = consumerFull.totalAt(this.#countedUntil);
    this.#rate = new RecentRate(this.#countedUntil);
    (registry.running ??= new Set()).add(this);
  }

  /** The nearest meter further down the same stream. */
  get next(): Meter | undefined {
    return this.#next;
  }

  /** Runs `work`, which starts or asks the source. Meters that start meanwhile lie before this one. */
  callSource<R>(work: () => R): R {
    const { ahead } = registry;
    registry.ahead = this;
    try {
      return work();
    } finally {
      registry.ahead = ahead;
    }
  }

  /** Has `send` pass `count` events to the consumer, whose time that is. */
  deliver<A, B>(count: number, send: (a: A, b: B) => void, a: A, b: B): void {
    const { ahead } = registry;
    const start = this.#shouldTime() ? this.#startTiming() : undefined;
    this.#events += count;
    registry.ahead = this.#next;
    try {
      send(a, b);
    } finally {
      registry.ahead = ahead;
      if (start !== undefined) this.#stopTiming(start);
    }
  }

  /** Whether the consumer is full, though perhaps only because the thread is busy further up. */
  get isConsumerFull(): boolean {
    return this.#consumerFull.isRunning;
  }

  /** A meter before this one begins (1) or ends (-1) a delivery, during which no promise can settle. */
  noteDeliveryBefore(time: number, change: 1 | -1): void {
    this.#countUntil(time);
    this.#deliveriesBefore += change;
  }

  read(time: number): MeterReading {
    this.#countUntil(time);
    return {
      name: this.#name,
      events: this.#events,
      rate: this.#rate.at(time, this.#events),
      waitedForSource: this.#waitedForSource,
      waitedForConsumer: this.#waitedForConsumer,
    };
  }

  stop(): void {
    if (!registry.running!.delete(this)) return;
    const last = this.read(now());
    registry.endListeners?.forEach((listener) => listener(last));
  }

  #shouldTime(): boolean {
    if (this.#toTime > 0 || this.#skipped + 1 >= SAMPLE_EVERY) return true;
    for (let later = this.#next; later; later = later.next) if (later.isConsumerFull) return true;
    this.#skipped++;
    this.#uncounted++;
    return false;
  }

  #startTiming(): number {
    const time = now();
    this.#countUntil(time);
    this.#deliveries++;
    this.#skipped = 0;
    if (this.#toTime > 0) this.#toTime--;
    for (let later = this.#next; later; later = later.next) later.noteDeliveryBefore(time, 1);
    return time;
  }

  #stopTiming(start: number): void {
    const time = now();
    this.#countUntil(time);
    this.#deliveries--;
    this.#lastDuration = time - start;
    for (let later = this.#next; later; later = later.next) later.noteDeliveryBefore(time, -1);
  }

  #countUntil(time: number): void {
    const elapsed = time - this.#countedUntil;
    const full = this.#consumerFull.totalAt(time);
    const blocked = this.#deliveriesBefore > 0 ? 0 : full - this.#fullCounted;
    const untimed = this.#uncounted * this.#lastDuration;
    const consumers = this.#deliveries > 0 ? elapsed : Math.min(blocked + untimed, elapsed);
    this.#waitedForConsumer += consumers;
    this.#waitedForSource += elapsed - consumers;
    this.#countedUntil = time;
    this.#fullCounted = full;
    this.#uncounted = 0;
    this.#rate.advance(time, this.#events);
    if (elapsed < LONG_WAIT) return;
    this.#toTime = Math.min(this.#toTime + Math.floor(elapsed * TIMED_PER_MS_WAITED), MAX_TIMED);
  }
}

/**
 * Reads every meter whose stream is running. A wait that is still in progress is included.
 *
 * Streams are listed in the order in which they started, and the meters of each from its source to
 * its consumer. Streams that use the same name each have a reading of their own.
 *
 * @example
 * ```ts
 * import { forEach, from, meter, meters } from "headgate";
 *
 * await forEach(from(["a"]).pipe(meter("letters")), () => {
 *   console.log(meters().map(({ name, events }) => `${name}: ${events}`)); // => [ 'letters: 1' ]
 * });
 * console.log(meters()); // => []
 * ```
 */
export function meters(): MeterReading[] {
  const time = now();
  const before = new Map<Meter | undefined, Meter[]>();
  for (const meter of registry.running ?? []) {
    const next = firstRunning(meter.next);
    if (!before.has(next)) before.set(next, []);
    before.get(next)!.push(meter);
  }
  const readBefore = (next: Meter | undefined): MeterReading[] =>
    (before.get(next) ?? []).flatMap((meter) => [...readBefore(meter), meter.read(time)]);
  return readBefore(undefined);
}

/**
 * Gives `listener`, which must not throw, the last reading of each meter as it leaves {@link meters}.
 * Returns the function that removes it.
 */
export function onMeterEnd(listener: (last: MeterReading) => void): () => void {
  const listeners = (registry.endListeners ??= new Set());
  listeners.add(listener);
  return () => void listeners.delete(listener);
}
