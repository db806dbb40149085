import { channel, run, take, toArray } from "headgate";
import { manualSubscriber } from "headgate/testing";
import { expect, test } from "vitest";
import { asking, range, turn } from "./support.js";

/** Sends without waiting, and returns a list of the positions whose `send` has resolved. */
function sendAll(jobs, events) {
  const sent = [];
  events.forEach((event, i) => jobs.send(event).then(() => sent.push(i)));
  return sent;
}

test.each([
  [{ capacity: 2 }, range(5), 2],
  [{ capacity: 0 }, range(5), 0],
  [{ maxBytes: 8 }, Array(5).fill(new Uint8Array(4)), 2],
])("send waits for room under %j", async (options, events, room) => {
  const jobs = channel(options);
  const sent = sendAll(jobs, events);
  await turn();
  expect(sent).toEqual(range(room));
  asking(jobs, 1);
  await turn();
  expect(sent).toEqual(range(room + 1));
});

test("events pushed behind a waiting send do not hold it up", async () => {
  const jobs = channel({ capacity: 0 });
  const sent = sendAll(jobs, ["first"]);
  jobs.push("second");
  const subscriber = asking(jobs, 1);
  await turn();
  expect([subscriber.events, sent]).toEqual([["first"], [0]]);
});

test("send and push keep their order, and close comes after both", async () => {
  const jobs = channel({ capacity: 1 });
  const results = [jobs.send(0), jobs.send(1), jobs.push(2), jobs.send(3)];
  jobs.close();
  expect(jobs.push(4)).toBe(false);
  await expect(jobs.send(5)).rejects.toMatchObject({ code: "CLOSED" });
  expect(await toArray(jobs)).toEqual(range(4));
  expect(await Promise.all(results)).toEqual([undefined, undefined, true, undefined]);
  expect(jobs.signal.aborted).toBe(false);
});

test("fail comes after the queued events", () => {
  const jobs = channel();
  jobs.push(1);
  jobs.fail("boom");
  expect(asking(jobs, 1)).toMatchObject({ events: [1], reason: "boom" });
});

test.each([
  ["error", [true, true, false], [0, 1], "failed"],
  ["keep-first", [true, true, false], [0, 1], "open"],
  ["keep-last", [true, true, true], [1, 2], "open"],
])("push into a full buffer under %s", (overflow, accepted, events, status) => {
  const jobs = channel({ buffer: { size: 2, overflow } });
  expect(range(3).map(jobs.push)).toEqual(accepted);
  expect(jobs.signal.aborted).toBe(status === "failed");
  expect(asking(jobs, 9)).toMatchObject({ events, status });
});

test("a consumer that leaves rejects waiting senders and aborts the signal", async () => {
  const jobs = channel({ capacity: 0 });
  const waiting = jobs.send(1);
  void manualSubscriber(jobs).cancel("enough");
  await expect(waiting).rejects.toMatchObject({ code: "CLOSED", cause: "enough" });
  expect(jobs.signal.reason).toBe("enough");
});

test("a second consumer is refused, and the first goes on", async () => {
  const jobs = channel();
  const first = asking(jobs, 1);
  await expect(run(jobs)).rejects.toMatchObject({ code: "ALREADY_CONNECTED" });
  jobs.push(1);
  expect(first.events).toEqual([1]);
});

test("a loop that sends into a fast sink lets timers run", async () => {
  const jobs = channel();
  const running = run(jobs);
  let fired = false;
  setTimeout(() => (fired = true));
  for (let i = 0; i < 3e6 && !fired; i++) await jobs.send(i);
  expect(fired).toBe(true);
  jobs.close();
  await running;
});

test("a send resolves when its event is the last that the consumer takes", async () => {
  const jobs = channel({ capacity: 0 });
  const sent = sendAll(jobs, ["a"]);
  jobs.close();
  expect(await toArray(jobs.pipe(take(1)))).toEqual(["a"]);
  expect(sent).toEqual([0]);
  expect(jobs.signal.aborted).toBe(true);
});

test("a sizeOf that throws ends the channel, which delivers exactly the sends that resolved", async () => {
  const sizeOf = (n) => {
    if (n === 2) throw "no size";
    return 1;
  };
  const jobs = channel({ sizeOf });
  await jobs.send(1);
  await jobs.send(2);
  await expect(jobs.send(3)).rejects.toMatchObject({ code: "CLOSED", cause: "no size" });
  expect(jobs.signal.reason).toBe("no size");
  const reader = manualSubscriber(jobs);
  reader.request(5);
  await turn();
  expect([reader.events, reader.reason]).toEqual([[1, 2], "no size"]);
});
