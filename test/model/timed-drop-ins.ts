// Parts made of the drop-ins that go by time or by a notifier, arranged so that they drop no event.
import * as rx from "rxjs";
import { hgRx } from "./api.js";
import { choose } from "./choices.js";
import { idOf } from "./events.js";
import { cut, isOrdered, lossy } from "./expectation.js";
import { piped } from "./operators.js";

/** A notifier that could pause, and would then cost an event. */
const now = () => hgRx.range(0, 1);

/** Longer than a head start. */
const MANY = 1100;

/** Gives `create` a notifier that emits just after each event has passed its operator. */
const signalled = (create) => (source) =>
  rx.defer(() => {
    const passed = new rx.Subject();
    const signal = rx.tap({ complete: () => passed.next(0) });
    return source.pipe(
      rx.mergeMap((event) => rx.of(event).pipe(signal)),
      create(passed),
    );
  });

/** For operators that subscribe to their notifier last, and would miss a synchronous source's signals. */
const signalledLater = (create) => piped(rx.subscribeOn(rx.asyncScheduler), signalled(create));

/** Each passes an event on before the next can come, so an error overtakes none. */
const notified = {
  audit: () => hgRx.audit(now),
  debounce: () => hgRx.debounce(now),
  throttle: () => hgRx.throttle(now),
  sample: () => signalledLater(hgRx.sample),
  distinct: () => hgRx.distinct(idOf),
  distinctWithFlushes: () => signalledLater((passed) => hgRx.distinct(() => "same", passed)),
  skipUntil: () => hgRx.skipUntil(now()),
  timeInterval: () => piped(hgRx.timeInterval(), rx.pluck("value")),
  withLatestFrom: () =>
    piped(
      hgRx.withLatestFrom(hgRx.range(1, MANY)),
      rx.filter(([, latest]) => latest === MANY),
      rx.map(([event]) => event),
    ),
};

const buffers = {
  buffer: (passed) => hgRx.buffer(passed),
  bufferWhen: (passed) => hgRx.bufferWhen(() => passed),
  bufferToggle: (passed) => hgRx.bufferToggle(passed.pipe(rx.startWith(0)), () => passed),
};

/** Each is over with an event within 4 ms. */
const thinners = {
  auditTime: () => hgRx.auditTime(4),
  debounceTime: () => hgRx.debounceTime(4),
  sampleTime: () => hgRx.sampleTime(4),
  throttleTime: () => hgRx.throttleTime(4),
};

/** Subscribes to `before` the first time, and to the stream the second. */
const secondTime = (before, operator) => (source) =>
  rx.defer(() => {
    const attempts = [before, source];
    return rx.defer(() => attempts.shift()).pipe(operator);
  });

const failing = rx.throwError(() => "retried");

/** Each subscribes once more, when `wait()` emits. */
const repetitions = {
  repeat: (wait) => secondTime(rx.EMPTY, hgRx.repeat({ count: 2, delay: wait })),
  repeatWhen(wait) {
    // In RxJS, a notifier that completes along with its signal may end the stream before the repeat.
    const onlyFirst = rx.takeWhile((_, index) => index === 0);
    return secondTime(rx.EMPTY, hgRx.repeatWhen(piped(onlyFirst, rx.mergeMap(wait))));
  },
  retry: (wait) => secondTime(failing, hgRx.retry({ count: 1, delay: wait })),
  retryWhen(wait) {
    const onlyFirst = (reason, index) => (index === 0 ? wait() : rx.throwError(() => reason));
    return secondTime(failing, hgRx.retryWhen(rx.mergeMap(onlyFirst)));
  },
};

export const timedDropIns = {
  rxNotified: (world, expected) => ({ expected, apply: choose(world, notified)() }),

  rxBuffer(world, expected) {
    const buffer = choose(world, buffers);
    const { size } = world.note({ size: world.pick(1, 3) });
    const gather = signalled((passed) => buffer(passed.pipe(rx.bufferCount(size))));
    return { expected: lossy(expected), apply: piped(gather, hgRx.concatAll()) };
  },

  rxThinning(world, expected) {
    const gap = rx.timer(5).pipe(rx.ignoreElements());
    const space = hgRx.concatMap((event) => gap.pipe(rx.startWith(event)));
    return { expected: lossy(expected), apply: piped(space, choose(world, thinners)()) };
  },

  rxRepetition(world, expected) {
    const repeat = choose(world, repetitions);
    const { waits } = world.note({ waits: world.chance(0.5) });
    return { expected, apply: repeat(waits ? () => rx.timer(2) : now) };
  },

  takeUntil(world, input) {
    if (!isOrdered(input)) return;
    const { count } = world.note({ count: world.int(1, input.events.length + 2) });
    return {
      expected: count > input.events.length ? input : cut(input, count),
      apply: signalled((passed) => hgRx.takeUntil(passed.pipe(rx.skip(count - 1)))),
    };
  },
};
