import type { Observable, OperatorFunction, Subscriber } from "rxjs";
import { Place } from "../../core/diagnostics/place.js";
import { checkFunction } from "../../core/helpers/options.js";
import { isStillDelivering } from "../../core/interop/deliveries.js";
import { NO_HEAD_START } from "../../core/interop/head-start.js";
import { findMark, Mark, reasonAfter } from "../../core/interop/mark.js";
import { checkObservable, subscribedBy } from "../operate.js";
import { OperatorSubscriber, relaying } from "../operator-subscriber.js";
import { type ForkBranch, Branches } from "./branches.js";

/**
 * Carries demand around an operator that hides its consumer from its source, as one does that
 * subscribes with a plain observer or has RxJS's own `share` inside. The source then pauses while a
 * consumer that gets the operator's results is full. What the operator itself holds is not limited.
 *
 * A synchronous source has a head start, since the operator's result may depend on time.
 *
 * @example
 * ```ts
 * import { concatMap, from, Observable, take, withDemand } from "headgate/rxjs";
 *
 * const double = (source: Observable<number>) =>
 *   new Observable<number>((out) => source.subscribe((n) => out.next(n * 2)));
 *
 * let read = 0;
 * async function* rows() {
 *   while (true) yield ++read;
 * }
 * const save = (n: number) => new Promise((done) => setTimeout(done, 10, n));
 * from(rows())
 *   .pipe(withDemand(double), concatMap(save), take(2))
 *   .subscribe((saved) => console.log(saved, "after reading", read));
 * // => 2 after reading 1
 * // => 4 after reading 2
 * ```
 */
export function withDemand<A, B>(operator: OperatorFunction<A, B>): OperatorFunction<A, B> {
  checkFunction("operator", operator);
  const place = new Place("withDemand");
  return (source) => {
    const bridge = new Bridge(place);
    const result = operator(
      subscribedBy(checkObservable(source), (to) => bridge.connect(source, to)),
    );
    return subscribedBy(result, (subscriber) => bridge.join(result, subscriber));
  };
}

/** One subscriber of the operator, and a branch of each subscription to the source that feeds it. */
interface OperatorReader {
  readonly subscriber: Subscriber<never>;
  readonly mark: Mark;
  readonly branches: Map<Branches, ForkBranch>;
}

/**
 * Tells which of the operator's subscriptions to its source feeds which of its subscribers: the one
 * that was made while it subscribed, and any during whose event it gets one. Where neither shows, all
 * of them may.
 */
class Bridge {
  readonly #place: Place;
  /** The open subscriptions to the source, each with the readers that it feeds. */
  readonly #connections = new Map<Branches, Set<OperatorReader>>();
  #joining: OperatorReader | undefined;
  #delivering: Branches | undefined;

  constructor(place: Place) {
    this.#place = place;
  }

  connect<T>(source: Observable<T>, subscriber: Subscriber<T>): void {
    const connection = new Branches(this.#place, NO_HEAD_START);
    // Its deliveries show which readers it feeds.
    connection.mark.isQuiet = false;
    const readers = new Set<OperatorReader>();
    this.#connections.set(connection, readers);
    if (this.#joining) this.#link(this.#joining, connection);
    const deliver = (value: T): void => {
      this.#delivering = connection;
      subscriber.next(value);
    };
    const relay = relaying(subscriber, deliver, connection.mark);
    relay.add(() => {
      for (const { mark } of readers) connection.mark.reason ??= reasonAfter(mark);
    });
    source.subscribe(relay);
    relay.add(() => {
      this.#connections.delete(connection);
      for (const reader of readers) this.#unlink(reader, connection);
    });
  }

  join<T>(result: Observable<T>, subscriber: Subscriber<T>): void {
    const mark = findMark(subscriber);
    const reader = mark && { subscriber, mark, branches: new Map<Branches, ForkBranch>() };
    const outer = this.#joining;
    this.#joining = reader;
    try {
      if (!reader) return void result.subscribe(subscriber);
      const signals = {
        next: (value: T) => (this.#touch(reader), subscriber.next(value)),
        error: (reason: unknown) => subscriber.error(reason),
        complete: () => subscriber.complete(),
      };
      result.subscribe(new OperatorSubscriber(subscriber, signals, new Mark(mark, "timed")));
      subscriber.add(() => reader.branches.forEach((_, from) => this.#unlink(reader, from)));
    } finally {
      this.#joining = outer;
    }
  }

  #touch(reader: OperatorReader): void {
    const latest = this.#delivering;
    if (latest && !reader.branches.has(latest) && isStillDelivering(latest.mark.reachedAt)) {
      if (this.#connections.has(latest)) this.#link(reader, latest);
    } else if (reader.branches.size === 0) {
      for (const connection of this.#connections.keys()) this.#link(reader, connection);
    }
    for (const [connection, branch] of reader.branches) connection.touch(branch);
  }

  #link(reader: OperatorReader, connection: Branches): void {
    const branch = connection.add(reader.subscriber, reader.mark);
    reader.branches.set(connection, branch);
    this.#connections.get(connection)!.add(reader);
    // The reader's consumer may be full before it has had any event.
    connection.touch(branch);
    connection.settle(branch);
  }

  #unlink(reader: OperatorReader, connection: Branches): void {
    const branch = reader.branches.get(connection)!;
    reader.branches.delete(connection);
    this.#connections.get(connection)?.delete(reader);
    connection.remove(branch);
  }
}
