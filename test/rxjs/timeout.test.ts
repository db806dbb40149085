import * as rx from "headgate/rxjs";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { slow, source, stuck, watch } from "../support/chains.js";
import { range } from "../support/events.js";
import { sleep } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

describe.each([
  ["timeout", rx.timeout(20)],
  ["timeout with options", rx.timeout({ first: 20, each: 20 })],
  [
    "timeoutWith",
    rx.timeoutWith(
      20,
      rx.throwError(() => new rx.TimeoutError()),
    ),
  ],
])("%s", (_, timeout) => {
  test("does not count the time for which the source is paused", async () => {
    const seen = watch(rx.range(4).pipe(timeout, slow(100)));
    await vi.runAllTimersAsync();
    expect(seen).toMatchObject({ values: range(4), status: "completed" });
  });

  test("counts from the end of the pause when the source is then late", async () => {
    async function* events() {
      yield "prompt";
      yield sleep(1000, "late");
    }
    const seen = watch(rx.from(events()).pipe(timeout, slow(100)));
    await vi.advanceTimersByTimeAsync(119);
    expect(seen).toMatchObject({ values: ["prompt"], status: "open" });
    await vi.advanceTimersByTimeAsync(1);
    expect(seen.reason).toBeInstanceOf(rx.TimeoutError);
  });

  test("counts all the time of a source that cannot pause", () => {
    const subject = new rx.Subject();
    const seen = watch(subject.pipe(timeout, stuck()));
    subject.next(1);
    vi.advanceTimersByTime(20);
    expect(seen.reason).toBeInstanceOf(rx.TimeoutError);
    expect(subject.observed).toBe(false);
  });

  test("does not count a pause that another subscriber of a shared source causes", () => {
    const shared = rx.connectable(source().events);
    const [holder, seen] = [watch(shared.pipe(stuck())), watch(shared.pipe(timeout))];
    shared.connect();
    vi.advanceTimersByTime(500);
    expect(seen.status).toBe("open");
    holder.leave();
    expect(seen.status).toBe("completed");
  });

  test("does not count a pause that comes back through share", () => {
    const seen = watch(source().events.pipe(timeout, rx.share(), slow(100)));
    vi.advanceTimersByTime(350);
    expect(seen).toMatchObject({ values: [0, 1, 2], status: "open" });
  });

  test("does not count the wait of an input of zip that is ahead", () => {
    const seen = watch(rx.zip(source().events.pipe(timeout), rx.interval(100), (n) => n));
    vi.advanceTimersByTime(350);
    expect(seen).toMatchObject({ values: [0, 1, 2], status: "open" });
  });

  test("does not count the pause of a hub's branch", async () => {
    const branch = rx.broadcast(range(4)).branch({ maxDemand: 1 });
    const seen = watch(branch.pipe(timeout, slow(100)));
    await vi.runAllTimersAsync();
    expect(seen).toMatchObject({ values: range(4), status: "completed" });
  });

  test("leaves no timer when it is unsubscribed during a pause", () => {
    const probe = source();
    watch(probe.events.pipe(timeout, stuck())).leave();
    expect([probe.read, probe.isOpen, vi.getTimerCount()]).toEqual([1, false, 0]);
  });
});

test("a timeout after the slow consumer counts its time", () => {
  const seen = watch(rx.range(4).pipe(slow(100), rx.timeout(20)));
  vi.advanceTimersByTime(20);
  expect(seen.reason).toBeInstanceOf(rx.TimeoutError);
});

test("a timeout inside a group does not count a pause that another group causes", () => {
  const work = (group) => group.pipe(group.key === 0 ? stuck() : rx.timeout(20));
  const seen = watch(
    source().events.pipe(
      rx.groupBy((n) => n % 2),
      rx.mergeMap(work),
    ),
  );
  vi.advanceTimersByTime(500);
  expect(seen.status).toBe("open");
});
