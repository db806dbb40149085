import { forEach, from, HeadgateError, LineError, lines, ndjson } from "headgate";
import { run, take, toArray } from "headgate";
import { probeSource } from "headgate/testing";
import { expect, test, vi } from "vitest";
import { start } from "./support.js";

test("a line that ends in CR is emitted at once, and a later LF is skipped", () => {
  const { probe, subscriber } = start(lines());
  probe.emit("a\r");
  expect(subscriber.events).toEqual(["a"]);
  probe.emit("", "\n", "\n");
  expect(subscriber.events).toEqual(["a", ""]);
});

test("a first line shorter than a byte-order mark is emitted at once", () => {
  const { probe, subscriber } = start(lines());
  probe.emit(Uint8Array.of(10));
  expect(subscriber.events).toEqual([""]);
});

test("asks for a chunk only when the last is used up and there is demand", () => {
  const { probe, subscriber } = start(lines(), 1);
  probe.emit("a\nb\n");
  subscriber.request(1);
  expect([subscriber.events, probe.requests]).toEqual([["a", "b"], [1]]);
  subscriber.request(500);
  expect(probe.requests).toEqual([1, 1]);
});

test("a huge chunk is decoded a slice at a time, on demand", async () => {
  const bytes = Buffer.from("a\n".repeat(500_000));
  const { probe, subscriber } = start(lines(), 1);
  probe.emit(bytes);
  bytes.write("b", 200_000);
  subscriber.request(100_000);
  expect(subscriber.events.at(-1)).toBe("b");
});

test("a huge chunk lets timers run", async () => {
  const signal = AbortSignal.timeout(1);
  const reading = forEach(from(["1\n".repeat(20e6)]).pipe(ndjson()), () => {}, { signal });
  await expect(reading).rejects.toMatchObject({ name: "TimeoutError" });
});

test("bad JSON fails after the good records, and cancels the source", () => {
  const { probe, subscriber } = start(ndjson(), 1);
  probe.emit("1\n\nnull\r\n{oops\n4\n");
  expect(subscriber.status).toBe("open");
  subscriber.request(9);
  expect(subscriber.events).toEqual([1, null]);
  expect(subscriber.reason).toBeInstanceOf(LineError);
  expect(subscriber.reason).toBeInstanceOf(HeadgateError);
  expect(subscriber.reason).toMatchObject({ code: "INVALID_JSON", line: 4, text: "{oops" });
  expect(subscriber.reason.message).toMatch(/^Line 4 is not valid JSON: /);
  expect(probe.cancellations).toEqual([subscriber.reason]);
});

test("a bad line that nobody asked for is not reported", async () => {
  const onInvalid = vi.fn();
  expect(await toArray(from(["1\noops\n"]).pipe(ndjson({ onInvalid }), take(1)))).toEqual([1]);
  expect(onInvalid).not.toHaveBeenCalled();
});

test("an endless line is refused as soon as it passes the default limit", async () => {
  const probe = probeSource(["ok\n", ...Array(5000).fill("x".repeat(1024))]);
  await expect(run(probe.pipe(lines()))).rejects.toMatchObject({
    code: "LINE_TOO_LONG",
    line: 2,
    message: "Line 2 is longer than maxLineLength, which is 1048576 characters",
  });
  expect(probe.delivered).toBe(1 + 1025);
});

test("an unfinished line is not emitted when the source fails", () => {
  const { probe, subscriber } = start(lines(), 1);
  probe.emit("a\nb\nhalf");
  probe.fail("reset");
  subscriber.request(9);
  expect(subscriber).toMatchObject({ events: ["a", "b"], reason: "reset" });
});

test("the stream waits for an async onInvalid", async () => {
  let saved;
  const onInvalid = () => new Promise((resolve) => (saved = resolve));
  const { probe, subscriber } = start(ndjson({ onInvalid }));
  probe.emit("1\noops\n3\n");
  expect(subscriber.events).toEqual([1]);
  await saved();
  expect(subscriber.events).toEqual([1, 3]);
});

test.each([
  ["throw", () => JSON.parse("{")],
  ["rejection", async () => JSON.parse("{")],
])("a %s of onInvalid fails the stream, unwrapped", async (_, onInvalid) => {
  await expect(run(from(["oops"]).pipe(ndjson({ onInvalid })))).rejects.toThrow(SyntaxError);
});

test("a chunk that is neither text nor bytes is an error that names the remedy", async () => {
  await expect(run(from(Buffer.from("a")).pipe(lines()))).rejects.toThrow("from([bytes])");
  await expect(run(from([{}]).pipe(lines()))).rejects.toMatchObject({ code: "INVALID_INPUT" });
});

test.each([{ encoding: "utf-9" }, { maxLineLength: 0 }, { onInvalid: true }])(
  "%j throws at the call",
  (options) => {
    for (const operator of [lines, ndjson]) {
      expect(() => operator(options)).toThrow(`${Object.keys(options)[0]} must be`);
    }
  },
);
