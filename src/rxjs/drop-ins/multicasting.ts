import * as rx from "rxjs";
import { Place } from "../../core/diagnostics/place.js";
import { isFunction } from "../../core/helpers/promises.js";
import { toInner } from "../inputs.js";
import { checkObservable, operate, type Overloaded, subscribedBy } from "../operate.js";
import { Share, type SharePlan } from "../sharing/share.js";
import { Sharing } from "../sharing/sharing.js";

const newSubject = <T>(): rx.Subject<T> => new rx.Subject();

function shared<T>(name: string, plan: SharePlan<T>): rx.MonoTypeOperatorFunction<T> {
  const place = new Place(name);
  return (source) => {
    const share = new Share(place, plan);
    return subscribedBy(checkObservable(source), (subscriber) => share.join(source, subscriber));
  };
}

/**
 * Lets all subscribers share one subscription to the source. By default it subscribes for the first
 * of them, and unsubscribes when the last has left.
 *
 * The slowest subscriber sets the pace: the source may run about 1000 events ahead of it, and then
 * pauses.
 *
 * Here subscriber A is fast, and B has a slow `concatMap` in which its events wait:
 *
 * ```text
 * source          share         A and B
 * |- 1002 events -->|- A: all 1002 -->|
 * |                 |- B: all 1002 -->|
 * |     (B is behind, so A waits)     |
 * |        (B has handled 501)        |
 * |-- 501 events -->|-- A: all 501 -->|
 * |                 |-- B: all 501 -->|
 * ```
 *
 * @example
 * ```ts
 * import { range, share, toArray } from "headgate/rxjs";
 *
 * range(1, 2).pipe(share(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const share: typeof rx.share = ({
  connector = newSubject,
  resetOnError = true,
  resetOnComplete = true,
  resetOnRefCountZero = true,
}: Overloaded = {}): Overloaded =>
  shared("share", { connector, resetOnError, resetOnComplete, resetOnRefCountZero });

/**
 * Shares one subscription to the source, and replays the latest events to each new subscriber. By
 * default it keeps every event, so set `bufferSize` for a long source.
 *
 * The slowest subscriber sets the pace: the source may run about 1000 events ahead of it, and then
 * pauses.
 *
 * @example
 * ```ts
 * import { range, shareReplay } from "headgate/rxjs";
 *
 * const latest = range(1, 3).pipe(shareReplay(1));
 * latest.subscribe();
 * latest.subscribe(console.log); // => 3
 * ```
 *
 * @function
 */
export const shareReplay: typeof rx.shareReplay = (
  first?: Overloaded,
  age?: number,
  clock?: rx.SchedulerLike,
): Overloaded => {
  const isConfig = first && typeof first === "object";
  const config = isConfig
    ? first
    : { bufferSize: first ?? Infinity, windowTime: age, scheduler: clock };
  const { bufferSize, windowTime, scheduler, refCount = false } = config;
  return shared("shareReplay", {
    connector: () => new rx.ReplaySubject(bufferSize, windowTime, scheduler),
    resetOnError: true,
    resetOnComplete: false,
    resetOnRefCountZero: refCount,
  });
};

/**
 * Passes a shared form of the source to `selector`, which may use it several times, and emits the
 * events of the result. The source starts only after that result is subscribed to.
 *
 * The slowest subscriber sets the pace: the source may run about 1000 events ahead of it, and then
 * pauses.
 *
 * @example
 * ```ts
 * import { connect, range, skip, toArray, zip } from "headgate/rxjs";
 *
 * range(1, 3).pipe(connect((shared) => zip(shared, shared.pipe(skip(2)))), toArray()).subscribe(console.log); // => [ [ 1, 3 ] ]
 * ```
 *
 * @function
 */
export const connect: typeof rx.connect = (
  select: Overloaded,
  { connector }: Overloaded = { connector: newSubject },
): Overloaded => {
  const place = new Place("connect");
  return operate((source, subscriber) => {
    const sharing = new Sharing(place, subscriber);
    const subject = connector();
    toInner(select(new rx.Observable((to) => sharing.join(subject, to)))).subscribe(subscriber);
    return source.subscribe(sharing.connection(subject));
  });
};

/**
 * Makes a shared Observable that does not start its source until you call its `connect` method.
 *
 * The slowest subscriber sets the pace: the source may run about 1000 events ahead of it, and then
 * pauses.
 *
 * @example
 * ```ts
 * import { connectable, range, toArray } from "headgate/rxjs";
 *
 * const shared = connectable(range(1, 2));
 * shared.pipe(toArray()).subscribe(console.log); // => [ 1, 2 ]
 * shared.connect();
 * ```
 *
 * @function
 */
export const connectable: typeof rx.connectable = (
  input: Overloaded,
  { connector, resetOnDisconnect = true }: Overloaded = { connector: newSubject },
): Overloaded => {
  const sharing = new Sharing(new Place("connectable"));
  let subject = connector();
  let connection: rx.Subscription | undefined;
  const result: Overloaded = new rx.Observable((subscriber) => sharing.join(subject, subscriber));
  result.connect = (): rx.Subscription => {
    if (connection && !connection.closed) return connection;
    connection = rx.defer(() => toInner(input)).subscribe(sharing.connection(subject));
    if (resetOnDisconnect) connection.add(() => (subject = connector()));
    return connection;
  };
  return result;
};

/** The deprecated operators promise this class, which `refCount` depends on. */
class PacedConnectable<T> extends rx.ConnectableObservable<T> {
  readonly #joining: rx.Observable<T>;

  constructor(source: rx.Observable<T>, createSubject: () => rx.Subject<T>, sharing: Sharing<T>) {
    super(sharing.feed(checkObservable(source)), createSubject);
    this.#joining = subscribedBy(source, (to) => sharing.join(this.getSubject(), to));
  }

  override subscribe(...args: Overloaded[]): rx.Subscription {
    return this.#joining.subscribe(...args);
  }
}

/**
 * Shares the source through a Subject that you supply. RxJS deprecates it in favour of
 * {@link connectable}, {@link connect} and {@link share}.
 *
 * The slowest subscriber sets the pace: the source may run about 1000 events ahead of it, and then
 * pauses.
 *
 * @example
 * ```ts
 * import { multicast, range, refCount, Subject, toArray } from "headgate/rxjs";
 *
 * range(1, 2).pipe(multicast(() => new Subject<number>()), refCount(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const multicast: typeof rx.multicast = (
  subject: Overloaded,
  select?: Overloaded,
): Overloaded => {
  const connector: Overloaded = isFunction(subject) ? subject : () => subject;
  if (typeof select === "function") return connect(select, { connector });
  const place = new Place("multicast");
  return (source: rx.Observable<unknown>) =>
    new PacedConnectable(source, connector, new Sharing(place));
};

/**
 * Shares the source through a plain Subject, from the moment it is connected. RxJS deprecates it in
 * favour of {@link connectable}, {@link connect} and {@link share}.
 *
 * The slowest subscriber sets the pace: the source may run about 1000 events ahead of it, and then
 * pauses.
 *
 * @example
 * ```ts
 * import { publish, range, refCount, toArray } from "headgate/rxjs";
 *
 * range(1, 2).pipe(publish(), refCount(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const publish: typeof rx.publish = (select?: Overloaded): Overloaded =>
  select
    ? connect(select)
    : (source: rx.Observable<unknown>) => multicast(new rx.Subject())(source);

/**
 * Shares the source from the moment it is connected, and first gives each subscriber the latest
 * event or `initialValue`. RxJS deprecates it in favour of {@link connectable}.
 *
 * The slowest subscriber sets the pace: the source may run about 1000 events ahead of it, and then
 * pauses.
 *
 * @example
 * ```ts
 * import { publishBehavior, range, refCount, toArray } from "headgate/rxjs";
 *
 * range(1, 2).pipe(publishBehavior(0), refCount(), toArray()).subscribe(console.log); // => [ 0, 1, 2 ]
 * ```
 *
 * @function
 */
export const publishBehavior: typeof rx.publishBehavior =
  (initial: unknown): Overloaded =>
  (source: rx.Observable<unknown>) =>
    multicast(new rx.BehaviorSubject(initial))(source);

/**
 * Shares the source from the moment it is connected, and replays the latest events to each new
 * subscriber. RxJS deprecates it in favour of {@link connectable} and {@link share}.
 *
 * The slowest subscriber sets the pace: the source may run about 1000 events ahead of it, and then
 * pauses.
 *
 * @example
 * ```ts
 * import { publishReplay, range, refCount, toArray } from "headgate/rxjs";
 *
 * range(1, 2).pipe(publishReplay(1), refCount(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const publishReplay: typeof rx.publishReplay = (
  size?: number,
  age?: number,
  third?: Overloaded,
  fourth?: rx.TimestampProvider,
): Overloaded => {
  const select: Overloaded = isFunction(third) ? third : undefined;
  const clock = select ? fourth : (third ?? fourth);
  return (source: rx.Observable<unknown>) =>
    multicast(new rx.ReplaySubject<unknown>(size, age, clock), select)(source);
};

/**
 * Shares the source from the moment it is connected, and gives every subscriber only its last
 * event. RxJS deprecates it in favour of {@link connectable}.
 *
 * It emits nothing until the source completes, so no consumer downstream pauses the source.
 *
 * @example
 * ```ts
 * import { publishLast, range, refCount } from "headgate/rxjs";
 *
 * range(1, 3).pipe(publishLast(), refCount()).subscribe(console.log); // => 3
 * ```
 *
 * @function
 */
export const publishLast: typeof rx.publishLast =
  (): Overloaded => (source: rx.Observable<unknown>) =>
    multicast(new rx.AsyncSubject<Overloaded>())(source);
