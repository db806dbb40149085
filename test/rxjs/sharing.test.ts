import * as rx from "headgate/rxjs";
import * as stock from "rxjs";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { brisk, drain, slow, source, stuck, watch } from "../support/chains.js";
import { HEAD_START, HEAD_START_OF_LARGE } from "../support/chains.js";
import { range } from "../support/events.js";
import { bytes, text } from "../support/large.js";
import { settle } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers());

const counting = (operator) => rx.pipe(operator, rx.refCount());

function connected(events, use) {
  return new rx.Observable((subscriber) => {
    const shared = rx.connectable(events);
    use(shared).subscribe(subscriber);
    return shared.connect();
  });
}

/** Each shares `events` among the subscribers that `use` makes. */
const sharings = {
  share: (events, use) => use(events.pipe(rx.share())),
  shareReplay: (events, use) => use(events.pipe(rx.shareReplay({ bufferSize: 1, refCount: true }))),
  connect: (events, use) => events.pipe(rx.connect(use)),
  connectable: connected,
  multicast: (events, use) => use(events.pipe(counting(rx.multicast(() => new rx.Subject())))),
  "multicast with a selector": (events, use) => events.pipe(rx.multicast(new rx.Subject(), use)),
  publish: (events, use) => use(events.pipe(counting(rx.publish()))),
  "publish with a selector": (events, use) => events.pipe(rx.publish(use)),
  publishBehavior: (events, use) =>
    use(events.pipe(counting(rx.publishBehavior("initial")), rx.skip(1))),
  publishReplay: (events, use) => use(events.pipe(counting(rx.publishReplay(1)))),
};

describe.each(Object.entries(sharings))("%s", (_, share) => {
  /** Gives each operator a subscription of its own, and starts the source once all have one. */
  function run(probe, ...operators) {
    const start = new rx.Subject();
    const seen = operators.map(() => []);
    const record = (i) => rx.tap((event) => seen[i].push(event));
    const use = (shared) => rx.merge(...operators.map((it, i) => shared.pipe(it, record(i))));
    const all = watch(share(rx.concat(start, probe.events), use));
    start.complete();
    return { seen, all };
  }

  test("keeps within 1000 events of its slowest subscriber", () => {
    const probe = source();
    const { seen, all } = run(probe, rx.identity, slow(1));
    const [fast, slowest] = seen;
    for (let round = 0; round < 12; round++) {
      vi.advanceTimersByTime(100);
      expect(probe.read - slowest.length).toBeLessThanOrEqual(HEAD_START);
    }
    expect([fast, slowest]).toEqual([range(probe.read), range(1200)]);
    all.leave();
    expect([probe.isOpen, vi.getTimerCount()]).toEqual([false, 0]);
  });

  test.each([
    ["bytes", bytes],
    ["text", text],
  ])("keeps within 16 MiB of it for events of 1 MiB of %s", (_, event) => {
    const probe = source(2000, () => event);
    const { seen } = run(probe, rx.identity, slow(1));
    for (let done = 1; done <= 40; done++) {
      vi.advanceTimersByTime(1);
      expect(seen[1].length).toBe(done);
      expect(probe.read - done).toBeLessThanOrEqual(HEAD_START_OF_LARGE);
    }
  });

  test("goes on when the subscriber that held it leaves", async () => {
    const probe = source(3000);
    const { seen, all } = run(probe, rx.identity, rx.pipe(stuck(), rx.takeUntil(rx.timer(50))));
    expect(probe.read).toBe(HEAD_START);
    await vi.advanceTimersByTimeAsync(50);
    expect([seen[0], all.status, vi.getTimerCount()]).toEqual([range(3000), "completed", 0]);
  });

  test("never pauses for subscribers that cannot be full", () => {
    const { seen, all } = run(source(3000), rx.count(), rx.count());
    expect([seen, all.status]).toEqual([[[3000], [3000]], "completed"]);
  });
});

test("demand crosses one share after another", () => {
  const probe = source();
  const seen = watch(probe.events.pipe(rx.share(), rx.map(String), rx.share(), stuck()));
  expect(probe.read).toBeLessThanOrEqual(2000);
  seen.leave();
  expect([probe.isOpen, vi.getTimerCount()]).toEqual([false, 0]);
});

test("a share that was left while paused starts afresh for the next subscriber", async () => {
  const shared = rx.range(3000).pipe(rx.share());
  watch(shared.pipe(stuck())).leave();
  expect(await drain(shared.pipe(brisk()))).toEqual(range(3000));
});

test("a shareReplay that outlives its subscribers runs to its end, as in RxJS", async () => {
  const shared = rx.range(3000).pipe(rx.shareReplay(1));
  watch(shared.pipe(stuck())).leave();
  await settle();
  expect(await drain(shared)).toEqual([2999]);
});

test("one share operator paces each source that it is applied to by itself", () => {
  const share = rx.share();
  const [held, free] = [source(), source(3000)];
  watch(held.events.pipe(share, stuck()));
  watch(free.events.pipe(share));
  expect([held.read, free.read]).toEqual([HEAD_START, 3000]);
});

describe.each([
  ["share", () => rx.share()],
  ["shareReplay", () => rx.shareReplay({ bufferSize: 1, refCount: true })],
])("with %s over a synchronous source that is paused,", (name, sharing) => {
  test("a second subscriber gets what it would on RxJS", async () => {
    const shared = rx.range(3000).pipe(sharing());
    const counts = rx.forkJoin([shared.pipe(brisk(), rx.count()), shared.pipe(rx.count())]);
    expect(await drain(counts)).toEqual([[3000, name === "share" ? 3000 : 1]]);
  });

  test("a second subscriber starts when the first leaves", () => {
    const shared = rx.range(3000).pipe(sharing());
    const first = watch(shared.pipe(stuck()));
    const second = watch(shared.pipe(rx.count()));
    first.leave();
    expect(second).toMatchObject({ values: [3000], status: "completed" });
  });
});

test.each([
  ["share", rx.pipe(rx.share(), stuck())],
  ["two branches", rx.connect((shared) => rx.merge(shared.pipe(stuck()), shared))],
  [
    "groups",
    rx.pipe(
      rx.groupBy((n) => n % 2),
      rx.mergeMap((g) => (g.key ? g : g.pipe(stuck()))),
    ),
  ],
])("leaving %s while paused reads no more of the source", (_, operator) => {
  const probe = source();
  const seen = watch(probe.events.pipe(operator));
  const { read } = probe;
  seen.leave();
  expect(probe).toMatchObject({ read, isOpen: false });
});

test.each([
  ["bufferCount", rx.bufferCount(10), 10],
  ["inner inputs that pause", rx.mergeMap((n) => new Set([n])), 1],
])("the head start counts the events that come out of %s", (_, operator, each) => {
  const probe = source();
  watch(probe.events.pipe(rx.share(), operator, stuck()));
  expect(probe.read).toBe(each * HEAD_START);
});

test.each([
  ["share", (lib, events, subject) => events.pipe(lib.share({ connector: () => subject }))],
  [
    "connect",
    (lib, events, subject) => events.pipe(lib.connect(rx.identity, { connector: () => subject })),
  ],
])("as in RxJS, what the Subject of %s throws is reported and spares the source", (_, share) => {
  onTestFinished(() => void (rx.config.onUnhandledError = null));
  const [ours, theirs] = [rx, stock].map((lib) => {
    const reported = [];
    rx.config.onUnhandledError = (error) => reported.push(error.name);
    const [events, subject] = [new rx.Subject(), new rx.Subject()];
    share(lib, events, subject).subscribe();
    subject.unsubscribe();
    events.next(1);
    events.complete();
    vi.runAllTimers();
    return reported;
  });
  expect(ours).toEqual(["ObjectUnsubscribedError", "ObjectUnsubscribedError"]);
  expect(ours).toEqual(theirs);
});

test("as in RxJS, a teardown that throws after firstValueFrom spares the source", async () => {
  onTestFinished(() => void (rx.config.onUnhandledError = null));
  for (const lib of [rx, stock]) {
    rx.config.onUnhandledError = vi.fn();
    const events = new rx.Subject();
    const fail = () => expect.unreachable();
    const first = lib.firstValueFrom(events.pipe(rx.finalize(fail)));
    events.next(1);
    vi.runAllTimers();
    expect(await first).toBe(1);
    expect(rx.config.onUnhandledError).toHaveBeenCalledOnce();
  }
});
