// A sink part returns `drain(source, consumer)`, and lists the `exits` by which it can leave early.
// It shows what it gets to `consumer.see`, which returns true when it is time to cancel.
import { createMessage, startPipeline } from "headgate/pipeline";
import { hg, hgRx } from "./api.js";
import { connectChecked } from "./bare-protocol.js";
import { demandOptions } from "./choices.js";
import { mayFail } from "./expectation.js";
import { servingSinks } from "./serving.js";

const SIGNAL_EXITS = ["throw", "abort", "abortLater"];

/** These hold no event where the engine cannot reach it, so a worker may leave through them. */
export const directSinks = {
  reduce: (world) => ({
    exits: SIGNAL_EXITS,
    async drain(source, { see, signal }) {
      let calls = 0;
      const count = (total, event) => (calls++, see([event]), total + 1);
      const total = await hg.reduce(source, count, 0, { signal });
      if (total !== calls) world.fault(`wrong result: reduce gave ${total} after ${calls} calls`);
    },
  }),

  forEach(world) {
    const pace = world.planPace();
    return {
      exits: SIGNAL_EXITS,
      drain: (source, { see, signal }) =>
        hg.forEach(source, (event) => (see([event]), pace()), { signal }),
    };
  },

  consume(world) {
    const pace = world.planPace();
    const options = demandOptions(world);
    return {
      exits: [...SIGNAL_EXITS, "cancel"],
      drain(source, { see, signal }) {
        const handle = (events, context) => {
          if (see(events)) context.cancel();
          return pace();
        };
        return hg.consume(source, handle, { ...options, signal });
      },
    };
  },

  /** Keeps its byte limit reached, which is when a wake-up can be lost. */
  slowConsume(world) {
    const pace = world.planPace("pace", "slow");
    return {
      exits: SIGNAL_EXITS,
      drain: (source, { see, signal }) =>
        hg.consume(source, (events) => (see(events), pace()), { signal }),
    };
  },

  forAwait(world) {
    const pace = world.planPace();
    return { exits: ["throw", "cancel"], drain: (source, { see }) => iterate(source, see, pace) };
  },

  connect(world) {
    world.sinkAwaitsCleanUp = false;
    const pace = world.planPace();
    const { most } = world.note({ most: world.pick(1, 3, 40, Infinity) });
    const drain = (source, { see, signal }) =>
      new Promise((resolve, reject) => {
        let owed = 0;
        let isCancelled = false;
        const ask = () => {
          const count = most === Infinity ? most : world.int(1, most);
          owed += count;
          subscription.request(count);
        };
        const cancel = () => {
          isCancelled = true;
          return subscription.cancel();
        };
        const subscription = connectChecked(world, source, {
          next(events) {
            if (isCancelled) return world.fault("protocol: events came after cancel");
            owed -= events.length;
            if (see(events)) cancel().then(resolve);
            else if (owed === 0 || world.chance(0.2)) pace(ask);
          },
          error: reject,
          complete: resolve,
        });
        signal?.addEventListener("abort", () => cancel().then(() => reject(signal.reason)));
        pace(ask);
      });
    return { exits: ["cancel", "abortLater"], waitsForCleanUp: true, drain };
  },
};

async function iterate(iterable, see, pace) {
  for await (const event of iterable) {
    if (see([event])) break;
    await pace();
  }
}

export const sinks = {
  ...directSinks,
  ...servingSinks,

  run: () => ({
    exits: SIGNAL_EXITS,
    drain: (source, { see, signal }) =>
      hg.run(source.pipe(hg.tap((event) => void see([event]))), { signal }),
  }),

  toArray(_, expected) {
    // It shows nothing of a stream that fails.
    if (mayFail(expected)) return;
    return {
      exits: ["abortLater"],
      drain: async (source, { see, signal }) => see(await hg.toArray(source, { signal })),
    };
  },

  readReadableStream(world) {
    world.sinkAwaitsCleanUp = false;
    const pace = world.planPace();
    const strategy = world.note({ highWaterMark: world.pick(0, 1, 5) });
    return {
      exits: ["throw", "cancel"],
      drain: (source, { see }) => iterate(hg.toReadableStream(source, strategy), see, pace),
    };
  },

  writeTo(world, expected) {
    world.sinkAwaitsCleanUp = false;
    const pace = world.planPace();
    const strategy = world.note({ highWaterMark: world.pick(1, 5) });
    const drain = (source, { see, signal }) => {
      const release = world.acquire("WritableStream");
      let failedWrite;
      const write = (event) => {
        try {
          see([event]);
        } catch (error) {
          release();
          throw (failedWrite = error);
        }
        return pace();
      };
      const writable = new WritableStream({ write, close: release, abort: release }, strategy);
      // When a write fails or the signal aborts after the input has failed, either error is right.
      return hg.writeTo(source, writable, { signal }).catch((reason) => {
        const ownReason = failedWrite ?? signal?.reason;
        throw ownReason && expected.errors.includes(reason) ? ownReason : reason;
      });
    };
    return { exits: SIGNAL_EXITS, drain };
  },

  toWritableStream(world, expected) {
    world.sinkAwaitsCleanUp = false;
    const { forEach, consume } = directSinks;
    const inner = world.plan({ forEach, consume }, expected);
    const drain = async (source, { see }) => {
      let drained;
      const writable = hg.toWritableStream((input) => (drained = inner.drain(input, { see })));
      // The outcome of the inner sink is the one to judge, and it may come after the writer's.
      const [written] = await Promise.allSettled([hg.writeTo(source, writable)]);
      await drained;
      if (written.status === "rejected") throw written.reason;
    };
    return { exits: ["throw"], drain };
  },

  subscribe(world) {
    world.sinkAwaitsCleanUp = false;
    const drain = (source, { see, signal }) =>
      new Promise((complete, error) => {
        const next = (event) => see([event]);
        const subscription = hgRx.toObservable(source).subscribe({ next, error, complete });
        signal?.addEventListener("abort", () => (subscription.unsubscribe(), error(signal.reason)));
      });
    return { exits: ["abortLater"], drain };
  },

  pipeline(world, expected) {
    // It would restart a producer that fails.
    if (mayFail(expected)) return;
    world.sinkAwaitsCleanUp = false;
    const pace = world.planPace();
    const processors = world.note({ concurrency: world.pick(1, 3), maxDemand: world.pick(2, 10) });
    const { size } = world.note({ size: world.pick(undefined, 1, 4) });
    const drain = (source, { see }) => {
      const acknowledger = { ack: (successful) => void see(successful.map(({ data }) => data)) };
      return startPipeline({
        source,
        transform: (event) => createMessage(event, { acknowledger }),
        processors,
        handleMessage: () => pace(),
        batchers: size && { default: { size, timeout: 20, handleBatch: () => pace() } },
      }).done;
    };
    return { exits: [], keepsOrder: false, drain };
  },
};
