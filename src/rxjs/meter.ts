import type { MonoTypeOperatorFunction } from "rxjs";
import { checkMeterName, Meter } from "../core/diagnostics/meter.js";
import { Stopwatch } from "../core/diagnostics/stopwatch.js";
import { findMark } from "../core/interop/mark.js";
import { Gauge } from "./gauge.js";
import { operate } from "./operate.js";
import { OperatorSubscriber } from "./operator-subscriber.js";

/**
 * Counts the events that pass, and the time spent waiting for the source and for the consumer.
 * `meters()` reads it while there is a subscription. The slow step of a chain lies after the last
 * meter that nearly always waits for its consumer.
 *
 * Like `tap`, it passes each event on at once, and demand crosses it unchanged.
 *
 * @example
 * ```ts
 * import { concatMap, meter, meters, range, timer } from "headgate/rxjs";
 *
 * range(1, 2).pipe(meter("rows"), concatMap(() => timer(200))).subscribe();
 * timer(150).subscribe(() => {
 *   const [rows] = meters();
 *   console.log(rows.waitedForConsumer > rows.waitedForSource); // => true
 * });
 * ```
 */
export function meter<T>(name: string): MonoTypeOperatorFunction<T> {
  checkMeterName(name);
  return operate((source, subscriber) => {
    const next = findMark(subscriber);
    const gauge = next?.canHold ? new Gauge(next) : undefined;
    const meter = new Meter(name, gauge?.full ?? new Stopwatch());
    const send = (value: T): void => {
      subscriber.next(value);
      gauge?.wake();
    };
    // It stops before the ending is passed on, since `retry` or `repeat` may then start it anew.
    const metering = new OperatorSubscriber<T>(
      subscriber,
      {
        next: (value) => meter.deliver(1, send, value, undefined),
        error(reason) {
          meter.stop();
          subscriber.error(reason);
        },
        complete() {
          meter.stop();
          subscriber.complete();
        },
      },
      gauge?.mark,
    );
    metering.add(() => {
      meter.stop();
      gauge?.stop();
    });
    meter.callSource(() => source.subscribe(metering));
  });
}
