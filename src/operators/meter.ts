import type { Lender } from "../core/buffers/lender.js";
import { checkMeterName, Meter } from "../core/diagnostics/meter.js";
import { Stopwatch } from "../core/diagnostics/stopwatch.js";
import type { Connect, Outlet } from "../core/protocol/outlet.js";
import { type Relay, relay } from "../core/protocol/relay.js";
import type { Upstream } from "../core/protocol/upstream.js";
import { type Operator, sourceOf } from "../core/source.js";
import { operandPlan } from "../sources/to-connect.js";

/**
 * Counts the events that pass, and the time spent waiting for the source and for the consumer.
 * `meters()` reads it while the stream runs. The slow step of a chain lies after the last meter that
 * nearly always waits for its consumer.
 *
 * Events and demand pass unchanged, and it holds no event and no timer.
 *
 * @example
 * ```ts
 * import { setTimeout as sleep } from "node:timers/promises";
 * import { forEach, from, meter, meters } from "headgate";
 *
 * const done = forEach(from([1, 2]).pipe(meter("rows")), () => sleep(200));
 * await sleep(150);
 * const [rows] = meters();
 * console.log(rows.waitedForConsumer > rows.waitedForSource); // => true
 * await done;
 * ```
 */
export function meter<T>(name: string): Operator<T, T> {
  checkMeterName(name);
  return (input) => {
    const { connect, claim } = operandPlan(input);
    return sourceOf(metered(connect, name), claim);
  };
}

function metered<T>(source: Connect<T>, name: string): Connect<T> {
  return (outlet) => {
    const consumerFull = new Stopwatch();
    const meter = new Meter(name, consumerFull);
    const connect = relay<T, T>(
      source,
      (_, upstream) => new Metering(outlet, upstream, meter, consumerFull),
    );
    consumerFull.setRunning(true);
    try {
      return meter.callSource(() => connect(outlet));
    } catch (reason) {
      meter.stop();
      throw reason;
    }
  };
}

class Metering<T> implements Relay<T> {
  readonly #outlet: Outlet<T>;
  readonly #upstream: Upstream<T>;
  readonly #meter: Meter;
  readonly #consumerFull: Stopwatch;
  #isAsking = false;

  constructor(outlet: Outlet<T>, upstream: Upstream<T>, meter: Meter, consumerFull: Stopwatch) {
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#meter = meter;
    this.#consumerFull = consumerFull;
  }

  receive(events: readonly T[], lender: Lender<T> | undefined): void {
    this.#meter.deliver(events.length, this.#emit, events, lender);
  }

  pull(): void {
    if (this.#outlet.wanted() > this.#upstream.owed) this.#ask();
    // A buffer may serve a request and then refill in the same call, which is the source's time.
    if (!this.#isAsking) this.#consumerFull.setRunning(this.#outlet.wanted() === 0);
  }

  maxEvents(): number {
    return this.#outlet.maxEvents;
  }

  cleanUp(): void {
    this.#meter.stop();
  }

  #ask(): void {
    const wasAsking = this.#isAsking;
    this.#isAsking = true;
    this.#consumerFull.setRunning(false);
    this.#meter.callSource(this.#forwardDemand);
    this.#isAsking = wasAsking;
  }

  readonly #forwardDemand = (): void => this.#upstream.askUpTo(this.#outlet.wanted());

  readonly #emit = (events: readonly T[], lender: Lender<T> | undefined): void =>
    this.#outlet.emit(events, lender);
}
