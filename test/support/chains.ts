// What the tests of RxJS chains put before and after the part under test.
import { concatMap, from, map, NEVER, timer } from "headgate/rxjs";
import { settle } from "./time.js";

/** Long enough to pass for endless, and short enough that a chain which never pauses fails fast. */
const LONG = 30_000;

/** What a stuck consumer gets from a source with a head start: one event, and more than 1000 waiting. */
export const HEAD_START = 1002;

/** The same for events of 1 MiB: one, and more than 16 MiB waiting. */
export const HEAD_START_OF_LARGE = 18;

/** An iterable that tells how far it was read, and whether its iterator was left open. */
export function iterable(length = LONG, make = (n) => n) {
  const probe = { read: 0, isOpen: false, input: { [Symbol.iterator]: events } };
  function* events() {
    probe.isOpen = true;
    try {
      while (probe.read < length) yield make(probe.read++);
    } finally {
      probe.isOpen = false;
    }
  }
  return probe;
}

export function asyncIterable(length = LONG) {
  const probe = iterable(length);
  const { input } = probe;
  async function* events() {
    yield* input;
  }
  return Object.assign(probe, { input: { [Symbol.asyncIterator]: events } });
}

export function readableStream(length = LONG) {
  const probe = iterable(length);
  const iterator = probe.input[Symbol.iterator]();
  const source = {
    pull(controller) {
      const { done, value } = iterator.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void iterator.return(),
  };
  return Object.assign(probe, { input: new ReadableStream(source, { highWaterMark: 0 }) });
}

/** As {@link iterable}, with an Observable of it as `events`. */
export function source(length = LONG, make?) {
  const probe = iterable(length, make);
  return Object.assign(probe, { events: from(probe.input) });
}

export function asyncSource(length = LONG) {
  const probe = asyncIterable(length);
  return Object.assign(probe, { events: from(probe.input) });
}

/** A consumer that never finishes its first event. */
export const stuck = (...options) => concatMap(() => NEVER, ...options);

/** A consumer that takes `ms` for each event. */
export const slow = (ms = 10) => concatMap((event) => timer(ms).pipe(map(() => event)));

/** A consumer that is full after each event, for a microtask. */
export const brisk = () => concatMap(async (event) => event);

/** Subscribes, and records what comes. */
export function watch(observable) {
  const seen = { values: [], status: "open", reason: undefined, leave: () => {} };
  const subscription = observable.subscribe({
    next: (value) => seen.values.push(value),
    error: (reason) => Object.assign(seen, { status: "failed", reason }),
    complete: () => (seen.status = "completed"),
  });
  seen.leave = () => subscription.unsubscribe();
  return seen;
}

/** The values of a chain that needs no timer. It rejects if the chain hangs. */
export async function drain(observable) {
  const seen = watch(observable);
  // A chain that yields to the event loop needs many turns, but emits or ends within a few.
  for (let idle = 0, count = 0; idle < 2000 && seen.status === "open"; idle++) {
    await settle();
    if (seen.values.length > count) [idle, count] = [0, seen.values.length];
  }
  seen.leave();
  if (seen.status === "open") throw new Error(`The chain hung after ${seen.values.length} values`);
  if (seen.status === "failed") throw seen.reason;
  return seen.values;
}
