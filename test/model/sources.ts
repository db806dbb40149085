// A source part returns `open`, which makes a fresh input each time, and the model of that input.
import { EventEmitter } from "node:events";
import { Readable } from "node:stream";
import { leasedSource } from "headgate/pipeline";
import { Observable } from "rxjs";
import { classicStream } from "../support/classic-stream.js";
import { hg } from "./api.js";
import { handWrittenSource } from "./bare-protocol.js";
import { byteLimit } from "./choices.js";
import { planEvents } from "./events.js";
import { sequence } from "./expectation.js";

/** Plans what a source emits, and how it ends. */
function planScript(world, { canFail = true, kind = undefined, count = planCount(world) } = {}) {
  const ids = world.newIds(count);
  const error = canFail && world.chance(world.failureRate) ? world.newError() : undefined;
  world.note({ count, firstId: ids[0], thenFailsWith: error?.message });
  const make = planEvents(world, kind);
  return {
    error,
    expected: sequence(ids, error),
    all: () => ids.map(make),
    /** Returns `read(limit)`, which gives events until it gives `null` or throws. */
    reader() {
      let position = 0;
      return (limit = 1) => {
        if (position < count) return ids.slice(position, (position += limit)).map(make);
        if (error) throw error;
        return null;
      };
    },
  };
}

/** A few streams outgrow the default byte limits, and a very few the default windows. */
function planCount(world) {
  if (world.chance(0.006)) return world.int(1000, 2200);
  if (world.chance(world.isCrowded ? 0.2 : 0.04)) return world.int(65, 150);
  return world.int(0, world.pick(3, 10, 30));
}

/** Plans a `produce` callback that gives a shortfall, a surplus or nothing, at random. */
function planProduce(world, script) {
  const pace = world.planPace();
  return () => {
    const read = script.reader();
    let isBusy = false;
    return (demand) => {
      if (isBusy || !(demand > 0)) world.fault("protocol: produce overlapped or had no demand");
      isBusy = true;
      return pace(() => {
        isBusy = false;
        return read(world.pick(0, 1, 3, Math.min(demand, 5000), Math.min(demand, 5000) + 2));
      });
    };
  };
}

function planReadableStream(world, script) {
  const pace = world.planPace();
  return () => {
    const read = script.reader();
    let release;
    let isCancelled = false;
    const pull = (controller) => {
      release ??= world.acquire("ReadableStream");
      // The platform makes the first call in the context of whoever created the stream.
      return pace.unchecked(() => {
        if (isCancelled) return;
        try {
          const events = read();
          if (events) return controller.enqueue(events[0]);
          controller.close();
        } catch (error) {
          controller.error(error);
        }
        release();
      });
    };
    const cancel = () => {
      isCancelled = true;
      return release && world.cleanUp(release, pace);
    };
    return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
  };
}

/** Sends a script to a push source until `isClosed()`. */
const feed = (world, ...args) => world.runAs("sender", () => send(...args));

async function send(script, pace, { isClosed, next, complete, error }) {
  const read = script.reader();
  try {
    for (let events; !isClosed() && (events = read());) {
      const waiting = pace(() => isClosed() || next(events[0]));
      if (waiting?.then) await waiting;
    }
    complete();
  } catch (reason) {
    error(reason);
  }
}

/** A source that cannot pause is meant to overflow, which is not what is under test. */
const UNLIMITED = { maxBytes: Infinity };

export const sources = {
  array(world) {
    const { all, expected } = planScript(world, { canFail: false });
    return { expected, open: all };
  },

  set(world) {
    const { all, expected } = planScript(world, { canFail: false });
    return { expected, open: () => new Set(all()) };
  },

  generator(world) {
    const { reader, expected } = planScript(world);
    function* open() {
      const release = world.acquire("generator");
      try {
        for (let read = reader(), events; (events = read());) yield events[0];
      } finally {
        release();
      }
    }
    return { expected, open };
  },

  asyncGenerator(world) {
    const { reader, expected } = planScript(world);
    const pace = world.planPace();
    async function* open() {
      const release = world.acquire("async generator");
      try {
        for (let read = reader(), events; (events = await pace(() => read()));) yield events[0];
      } finally {
        await world.cleanUp(release, pace);
      }
    }
    return { expected, open };
  },

  promise(world) {
    const pace = world.planPace();
    const rejects = world.chance(world.failureRate);
    const { all, expected } = planScript(world, { canFail: false, count: rejects ? 0 : 1 });
    const error = rejects ? world.newError() : undefined;
    world.note({ rejectsWith: error?.message });
    const settle = async () => pace(() => (error ? Promise.reject(error) : all()[0]));
    // Deferred, as nobody would hear the rejection of a promise that is never connected.
    const open = () => hg.defer(() => hg.from(settle()));
    return { expected: error ? sequence([], error) : expected, open };
  },

  nodeStream(world) {
    const { reader, expected } = planScript(world, { canFail: false });
    const pace = world.planPace();
    const { highWaterMark } = world.note({ highWaterMark: world.pick(1, 16) });
    const open = () => {
      const read = reader();
      let release;
      return new Readable({
        objectMode: true,
        highWaterMark,
        read() {
          release ??= world.acquire("Node stream");
          pace(() => this.push(read()?.[0] ?? null));
        },
        destroy: (error, done) => (release?.(), done(error)),
      });
    };
    return { expected, open };
  },

  classicStream(world) {
    const { all, expected } = planScript(world, { canFail: false });
    const open = () =>
      hg.defer(() => {
        const stream = classicStream();
        const source = hg.from(stream);
        for (const event of all()) stream.write(event);
        stream.end();
        return source;
      });
    return { expected, open };
  },

  readableStream(world) {
    const script = planScript(world);
    return { expected: script.expected, open: planReadableStream(world, script) };
  },

  response(world) {
    const script = planScript(world, { kind: "bytes" });
    const openBody = planReadableStream(world, script);
    return { expected: script.expected, open: () => new Response(openBody()) };
  },

  observable(world) {
    const script = planScript(world);
    const pace = world.planOutsidePace();
    const observable = new Observable((subscriber) => {
      subscriber.add(world.acquire("Observable"));
      feed(world, script, pace, {
        isClosed: () => subscriber.closed,
        next: (event) => subscriber.next(event),
        complete: () => subscriber.complete(),
        error: (reason) => subscriber.error(reason),
      });
    });
    return { expected: script.expected, open: () => hg.from(observable, { buffer: UNLIMITED }) };
  },

  emitter(world) {
    const script = planScript(world);
    const pace = world.planOutsidePace();
    const open = () => {
      const emitter = new EventEmitter();
      let release;
      emitter.on("removeListener", (name) => name === "event" && release());
      // It starts once the source listens, which is to "event" last.
      emitter.on = (name, listener) => {
        emitter.addListener(name, listener);
        if (name !== "event") return;
        release = world.acquire("a listener");
        feed(world, script, pace, {
          isClosed: () => emitter.listenerCount("event") === 0,
          next: (event) => emitter.emit("event", event),
          complete: () => emitter.emit("end"),
          error: (reason) => emitter.listenerCount("error") > 0 && emitter.emit("error", reason),
        });
      };
      return hg.fromEmitter(emitter, "event", { buffer: UNLIMITED });
    };
    return { expected: script.expected, open };
  },

  channel(world) {
    const script = planScript(world);
    const pace = world.planOutsidePace();
    const { method } = world.note({ method: world.pick("send", "send", "push") });
    const options = world.note({ capacity: world.pick(undefined, 1, 4), ...byteLimit(world) });
    const start = () => {
      const channel = hg.channel({ ...options, buffer: UNLIMITED });
      feed(world, script, pace, {
        isClosed: () => channel.signal.aborted,
        next: (event) => channel[method](event),
        complete: () => channel.close(),
        error: (reason) => channel.fail(reason),
      }).then(world.acquire("a sender that waits on a channel"));
      return channel;
    };
    return { expected: script.expected, open: () => hg.defer(start) };
  },

  producer(world) {
    const script = planScript(world);
    const produce = planProduce(world, script);
    const options = world.note({ maxIdleDelay: world.pick(undefined, 4) });
    return { expected: script.expected, open: () => hg.producer(produce(), options) };
  },

  poll(world) {
    const script = planScript(world);
    const produce = planProduce(world, script);
    const options = world.note({ interval: world.pick(1, 30) });
    return { expected: script.expected, open: () => hg.poll(produce(), options) };
  },

  resource(world) {
    const script = planScript(world);
    const produce = planProduce(world, script);
    const opening = world.planPace("open");
    const closing = world.planPace("close");
    const open = () =>
      hg.resource({
        open() {
          // A sink does not wait for an `open` that is pending when it stops.
          let isImmediate = true;
          const opened = opening(() => ({
            release: world.acquire("resource", isImmediate),
            produce: produce(),
          }));
          isImmediate = false;
          return opened;
        },
        next: ({ produce }, demand) => produce(demand),
        close: ({ release }) => world.cleanUp(release, closing),
      });
    return { expected: script.expected, open };
  },

  paginate(world) {
    const { reader, expected } = planScript(world);
    const pace = world.planPace();
    const open = () => {
      const read = reader();
      const fetchPage = (page) => {
        const items = read(world.pick(0, 1, 4, 50));
        return items ? { items, next: page + 1 } : { items: [] };
      };
      return hg.paginate((page) => pace(() => fetchPage(page)), { start: 0 });
    };
    return { expected, open };
  },

  /** A queue has no end, so a last delivery stands for its end or its failure. */
  leasedSource(world) {
    const { reader, expected } = planScript(world);
    const pace = world.planPace();
    const hiccup = world.newError();
    const { yields, maxMessages } = world.note({
      yields: world.chance(0.3),
      maxMessages: world.pick(undefined, 1, 4),
    });
    const openBroker = () => {
      const read = reader();
      const take = (count) => {
        if (world.chance(0.1)) throw hiccup;
        try {
          const events = read(Math.min(count, world.pick(0, 1, 3, 50)));
          return events?.map((event) => ({ event })) ?? [{ isEnd: true }];
        } catch (error) {
          return [{ error }];
        }
      };
      async function* stream(count) {
        yield* await pace(() => take(count));
      }
      return {
        fetch: yields ? stream : (count) => pace(() => take(count)),
        settle() {},
        stop: world.acquire("broker"),
      };
    };
    const eventOf = ({ data }) => {
      if (data.error) throw data.error;
      return data.event;
    };
    const options = {
      maxMessages,
      pollInterval: 2,
      retry: { delay: 2, maxDelay: 20, jitter: 0 },
      onError() {},
    };
    const open = () =>
      leasedSource(openBroker, options).pipe(
        hg.takeWhile(({ data }) => !data.isEnd),
        hg.map(eventOf),
      );
    return { expected, open };
  },

  /** Fails now and then, and goes on from where it was when `retry` connects again. */
  flakyWithRetry(world) {
    const { reader, expected } = planScript(world);
    const pace = world.planPace();
    const hiccup = world.newError();
    const options = world.note({ count: Infinity, delay: 2, maxDelay: 20, jitter: 0 });
    const open = () => {
      const read = reader();
      const produce = () => {
        if (world.chance(0.2)) throw hiccup;
        return read(world.int(1, 8));
      };
      const retry = hg.retry({ ...options, when: (reason) => reason === hiccup });
      return hg.producer(() => pace(produce)).pipe(retry);
    };
    return { expected, open };
  },

  handWrittenSource(world) {
    const script = planScript(world);
    const closing = world.planPace("close");
    const { delay } = world.note({ delay: world.pick(0, 0, 5) });
    return {
      expected: script.expected,
      open: () => handWrittenSource(world, script.reader(), delay, closing),
    };
  },
};
