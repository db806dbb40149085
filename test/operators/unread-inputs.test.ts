import {
  broadcast,
  catchError,
  channel,
  concat,
  defer,
  flatMap,
  from,
  map,
  merge,
  meter,
} from "headgate";
import { prefetch, retry, run, stage, take, through, toArray, zip } from "headgate";
import { Flow } from "headgate/flow";
import { probeSource } from "headgate/testing";
import { describe, expect, test, vi } from "vitest";
import { settle } from "../support/time.js";
import { boom, count, raise, range, read, thenFail } from "./support.js";

/** Each calls `create` once, and reads the input that it gives. */
const CALLERS = {
  defer: (create) => defer(create),
  "stage's handle": (create) => from([0]).pipe(stage({ handle: create })),
  "stage's flush": (create) => from([]).pipe(stage({ handle() {}, flush: create })),
  "Flow's flatMap": (create) => from(Flow.from([0]).flatMap(create)),
};

const SYNCHRONOUS_CALLERS = {
  ...CALLERS,
  flatMap: (create) => from([0]).pipe(flatMap(create)),
  catchError: (create) => from(thenFail()).pipe(catchError(create)),
};

function openStream() {
  const cancel = vi.fn();
  return [new ReadableStream({ cancel }), cancel];
}

describe.each(Object.entries(CALLERS))("what %s returns after a cancellation", (_, build) => {
  test.each([
    ["a stream", (stream) => stream],
    ["a response", (stream) => new Response(stream)],
    ["a chain", (stream) => from(stream).pipe(map(String), prefetch())],
    ["a merge", (stream) => merge([], stream)],
    ["a concat", (stream) => concat(stream, [])],
    ["a zip", (stream) => zip([1], stream)],
    ["a branch", (stream) => broadcast(stream).branch()],
  ])("is closed once if it is %s", async (_, wrap) => {
    const [stream, cancel] = openStream();
    let arrive;
    const subscriber = read(build(() => new Promise((resolve) => (arrive = resolve))));
    await settle();
    await subscriber.cancel("gone");
    arrive(wrap(stream));
    await settle();
    expect(cancel.mock.calls).toEqual([["gone"]]);
  });

  test.each([() => Promise.reject(boom), () => 5])(
    "does no harm if it is no input (%#)",
    async (result) => {
      const subscriber = read(build(() => settle().then(settle).then(result)));
      await settle();
      await subscriber.cancel();
      await settle().then(settle);
      expect(subscriber.reason).toBeUndefined();
    },
  );
});

test.each(Object.entries(SYNCHRONOUS_CALLERS))(
  "what %s returns is closed if it has cancelled the stream itself",
  async (_, build) => {
    const [stop, feed] = [new AbortController(), channel()];
    await run(
      build(() => (stop.abort(), feed)),
      { signal: stop.signal },
    ).catch(() => {});
    await settle();
    expect(feed.signal.aborted).toBe(true);
  },
);

test.each([(input) => input, async (input) => input])(
  "a flow closes the inputs that it has made ahead of their turn (%#)",
  async (give) => {
    const feeds = [];
    const create = () => {
      feeds.push(channel());
      return give(feeds.at(-1));
    };
    const subscriber = read(Flow.from(range(50), { stages: 4 }).flatMap(create));
    await settle();
    feeds[0].close();
    await settle();
    await subscriber.cancel();
    await settle();
    expect(feeds.length).toBeGreaterThan(4);
    expect(feeds.slice(1).filter(({ signal }) => !signal.aborted)).toEqual([]);
  },
);

describe("a branch that concat never reaches", () => {
  test.each([
    ["by itself", (branch) => branch],
    [
      "behind operators",
      (branch) => branch.pipe(map(String), prefetch(), meter("m"), through(new TransformStream())),
    ],
    ["inside others", (branch) => concat([], merge(zip(branch)))],
  ])("leaves its hub, %s", async (_, wrap) => {
    const hub = broadcast(range(5000));
    const all = toArray(hub.branch());
    await run(concat([1, 2], wrap(hub.branch())).pipe(take(1)));
    await run(concat(thenFail(), wrap(hub.branch()))).catch(() => {});
    expect(await all).toHaveLength(5000);
  });

  test("cancels the hub's source if it was the last", async () => {
    const probe = probeSource(count());
    await run(concat([1, 2], broadcast(probe).branch()).pipe(take(1)));
    expect(probe).toMatchObject({ active: 0, cancellations: [undefined] });
  });

  test("keeps its events while retry may still reach it, and leaves when that gives up", async () => {
    const attempt = (failures) => {
      const hub = broadcast(range(5000));
      const history = defer(() => (failures-- > 0 ? raise() : ["old"]));
      const client = concat(history, hub.branch()).pipe(retry({ count: 1, delay: 1 }));
      return Promise.all([toArray(client).catch(() => []), toArray(hub.branch())]);
    };
    expect(await attempt(1)).toEqual([["old", ...range(5000)], range(5000)]);
    expect(await attempt(2)).toEqual([[], range(5000)]);
  });

  test("leaves once catchError has gone on to another input", async () => {
    const hub = broadcast(range(5000));
    const all = toArray(hub.branch());
    read(concat(thenFail(), hub.branch()).pipe(catchError(() => channel())));
    expect(await all).toHaveLength(5000);
  });

  test("is the only kind of input that is touched", async () => {
    const [stream, cancel] = openStream();
    await run(concat([1, 2], stream).pipe(take(1)));
    expect([cancel.mock.calls, stream.locked]).toEqual([[], false]);
  });
});
