import { BufferOverflowError, from, toArray } from "headgate";
import { range as rangeOf, Subject } from "rxjs";
import { expect, test } from "vitest";
import { warnings } from "../support/large.js";
import { asking, range } from "./support.js";

/** Sends `events` to a subscriber that has asked for one, then lets it have the rest. */
function overrun(events, buffer?) {
  const subject = new Subject();
  const subscriber = asking(from(subject, { buffer }), 1);
  for (const event of events) subject.next(event);
  const { observed } = subject;
  subject.complete();
  subscriber.request(Infinity);
  return { ...subscriber, observed };
}

test("a full buffer unsubscribes, and fails after the events that it holds", () => {
  const { events, reason, observed } = overrun(range(9), { size: 2 });
  expect([events, observed]).toEqual([[0, 1, 2], false]);
  expect(reason).toBeInstanceOf(BufferOverflowError);
  expect(reason.message).toMatch(/2 events.*keep-first.*keep-last/);
});

test("the default buffer holds a million events", () => {
  const codes = warnings();
  const { events, reason } = overrun(range(1_000_005));
  expect([events.length, reason.code]).toEqual([1_000_001, "BUFFER_OVERFLOW"]);
  expect(codes).toEqual(["DEMAND_LOST", "BUFFER_OVERFLOW"]);
});

test("byte chunks are also limited in bytes", () => {
  const { events, reason } = overrun(Array(9).fill(new Uint8Array(4)), { maxBytes: 8 });
  expect(events).toHaveLength(3);
  expect(reason.message).toContain("8 bytes");
});

test.each([
  ["keep-first", [0, 1, 2], [3, 4]],
  ["keep-last", [0, 3, 4], [1, 2]],
])("%s reports what it drops", (overflow, events, dropped) => {
  const discarded = [];
  const onDiscard = (lost) => discarded.push(...lost);
  const result = overrun(range(5), { size: 2, overflow, onDiscard });
  expect(result).toMatchObject({ events, status: "completed" });
  expect(discarded).toEqual(dropped);
});

test("an error waits behind buffered events", () => {
  const subject = new Subject();
  const subscriber = asking(subject, 1);
  subject.next(1);
  subject.next(2);
  subject.error("boom");
  expect(subscriber.status).toBe("open");
  subscriber.request(1);
  expect(subscriber).toMatchObject({ events: [1, 2], reason: "boom" });
});

test("cancelling unsubscribes", () => {
  const subject = new Subject();
  const subscriber = asking(subject, 1);
  expect(subject.observed).toBe(true);
  void subscriber.cancel();
  expect(subject.observed).toBe(false);
});

test("a synchronous Observable flows into a sink without filling the buffer", async () => {
  expect(await toArray(from(rangeOf(0, 5000), { buffer: { size: 1 } }))).toEqual(range(5000));
});
