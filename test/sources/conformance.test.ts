import { EventEmitter } from "node:events";
import { defer, from, fromEmitter, map, producer, resource, takeWhile } from "headgate";
import { leasedSource } from "headgate/pipeline";
import { describeConformance } from "../support/conformance.js";

/** Reads `source` one event per call of `next`, with no read-ahead. */
function stepper(source) {
  let waiting, ending;
  const end = (step) => ((ending = step), waiting?.(step));
  const subscription = source.connect({
    next: ([value]) => waiting(() => ({ value })),
    error: (reason) => end(() => Promise.reject(reason)),
    complete: () => end(() => ({ done: true })),
  });
  const step = (resolve) => {
    if (ending) return resolve(ending);
    waiting = resolve;
    subscription.request(1);
  };
  return {
    next: () => new Promise(step).then((result) => result()),
    cancel: (reason?) => subscription.cancel(reason),
  };
}

/** Runs the suite on the source that `create` builds over the suite's own. */
function describeSource(name, create, options?) {
  const operator = () => (source) => defer(() => create(stepper(source)));
  describeConformance(name, { operator, ...options });
}

async function nextEvents(steps, context?) {
  if (context) context.signal.onabort = () => steps.cancel(context.signal.reason);
  const { done, value } = await steps.next();
  return done ? null : [value];
}

describeSource(
  "from an async iterator",
  ({ next, cancel }) => {
    const iterator = { next, return: cancel, [Symbol.asyncIterator]: () => iterator };
    return from(iterator);
  },
  { cancelReason: false },
);

describeSource("from a ReadableStream", ({ next, cancel }) => {
  const pull = (stream) =>
    next().then(({ done, value }) => (done ? stream.close() : stream.enqueue(value)));
  return from(new ReadableStream({ pull, cancel }, { highWaterMark: 0 }));
});

describeSource(
  "fromEmitter",
  ({ next, cancel }) => {
    const emitter = new EventEmitter().on("error", () => {});
    let [isPaused, isReading] = [true, false];
    const accept = ({ done, value }) => {
      isReading = done;
      emitter.emit(done ? "end" : "event", value);
      read();
    };
    const read = () => {
      if (isPaused || isReading || emitter.listenerCount("event") === 0) return;
      isReading = true;
      next().then(accept, (reason) => emitter.emit("error", reason));
    };
    emitter.pause = () => (isPaused = true);
    emitter.resume = () => ((isPaused = false), read());
    emitter.on("removeListener", (name) => name === "event" && cancel());
    return fromEmitter(emitter, "event");
  },
  { cancelReason: false },
);

describeSource("producer", (steps) => producer((_, context) => nextEvents(steps, context)));

describeSource("resource", (steps) =>
  resource({
    open: () => steps,
    next: () => nextEvents(steps),
    close: (_, reason) => steps.cancel(reason),
  }),
);

// A queue has no end, so a last delivery stands for one.
describeSource(
  "leasedSource",
  (steps) =>
    leasedSource({
      fetch: async () => [await steps.next()],
      settle() {},
      isTransient: () => false,
      stop: () => steps.cancel(),
    }).pipe(
      takeWhile(({ data }) => !data.done),
      map(({ data }) => data.value),
    ),
  { cancelReason: false },
);
