import { parse } from "csv-parse";
import { forEach, from, lines, map, take, through, toArray, writeTo } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { createWriteStream, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, Transform, Writable } from "node:stream";
import { createGunzip, createGzip } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { describeConformance } from "../support/conformance.js";
import { get } from "../sources/http.js";
import { endless, failingAfter, readSlowly, reason, settle } from "./support.js";

function recorder(options = {}) {
  const log = [];
  const write = (chunk, _, done) => setImmediate(() => (log.push(chunk), done()));
  return { log, writable: new Writable({ objectMode: true, write, ...options }) };
}

describe("writeTo a Node stream", () => {
  test.each([0, 1, 100])("writes and ends at a high-water mark of %d", async (highWaterMark) => {
    const { log, writable } = recorder({ highWaterMark });
    await writeTo([1, 2, 3], writable);
    expect([log, writable.writableFinished]).toEqual([[1, 2, 3], true]);
  });

  test("writes before it destroys", async () => {
    const { log, writable } = recorder();
    await expect(writeTo(failingAfter([1, 2, 3]), writable)).rejects.toBe(reason);
    expect([log, writable.errored]).toEqual([[1, 2, 3], reason]);
  });

  test("preventClose and preventAbort leave it open, and without listeners", async () => {
    const { log, writable } = recorder();
    await writeTo([1], writable, { preventClose: true });
    await expect(writeTo(failingAfter([2]), writable, { preventAbort: true })).rejects.toBe(reason);
    expect([log, writable.writable, writable.eventNames()]).toEqual([[1, 2], true, []]);
  });

  test.each(["write", "final", "destroy"])("a failing %s rejects", async (method) => {
    const { writable } = recorder({ [method]: (...args) => setImmediate(args.at(-1), reason) });
    await expect(writeTo([1], writable)).rejects.toBe(reason);
  });

  test.each([
    [reason, reason],
    [undefined, expect.objectContaining({ code: "CLOSED" })],
  ])("destroying it with %s cancels an idle input", async (given, error) => {
    const [probe, { writable }] = [probeSource(), recorder()];
    const done = writeTo(probe, writable);
    writable.destroy(given);
    await expect(done).rejects.toEqual(error);
    expect(probe.cancellations).toEqual([error]);
  });

  test.each(["end", "destroy"])("after %s it is refused", async (method) => {
    const writable = recorder().writable[method]();
    await settle();
    for (const input of [probeSource(), [1], []]) {
      await expect(writeTo(input, writable)).rejects.toMatchObject({ code: "CLOSED" });
    }
  });

  test("the signal does not wait for a stuck write", async () => {
    const [controller, { writable }] = [new AbortController(), recorder({ write() {} })];
    const done = writeTo(endless(), writable, controller);
    controller.abort(reason);
    await expect(done).rejects.toBe(reason);
    expect(writable.errored).toBe(reason);
  });

  test("an event that it cannot take rejects", async () => {
    await expect(writeTo([1], new PassThrough())).rejects.toThrow(/"chunk" argument/);
  });

  test("a corked stream, or one whose write takes no callback, finishes", async () => {
    const [corked, patched] = [recorder(), recorder()];
    corked.writable.cork();
    patched.writable.write = (chunk) => Writable.prototype.write.call(patched.writable, chunk);
    await writeTo([1, 2], corked.writable);
    await writeTo(Array(40).fill(new Uint8Array(100_000)), patched.writable);
    expect([corked.log.length, patched.log.length]).toEqual([2, 40]);
  });

  test.each(["stdout", "stderr"])("process.%s is neither ended nor destroyed", async (name) => {
    const [end, destroy] = ["end", "destroy"].map((method) => vi.spyOn(process[name], method));
    await writeTo([""], process[name]);
    await expect(writeTo(failingAfter([""]), process[name])).rejects.toBe(reason);
    expect([end.mock.calls, destroy.mock.calls]).toEqual([[], []]);
  });

  test("a file is closed by then, or its error is given", async ({ onTestFinished }) => {
    const folder = mkdtempSync(join(tmpdir(), "headgate-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const file = createWriteStream(join(folder, "out"));
    await writeTo(["a", "b"], file);
    expect([file.closed, readFileSync(file.path, "utf8")]).toEqual([true, "ab"]);
    await expect(writeTo(["a"], createWriteStream(join(folder, "no", "out")))).rejects.toThrow(
      /ENOENT/,
    );
  });

  test("a client sees a failure as one, after the data", async () => {
    const response = await get((_, out) => writeTo(failingAfter(["a"]), out).catch(() => {}));
    expect((await readSlowly(from(response))).map(String)).toEqual(["a", "Error: aborted"]);
  });

  test("a client that leaves cancels the input", async () => {
    const probe = probeSource(endless(() => new Uint8Array(65_536)));
    let done;
    const response = await get((_, out) => (done = writeTo(probe, out).catch((error) => error)));
    response.destroy();
    expect(probe.cancellations).toEqual([]);
    const error = await done;
    expect([error, probe.cancellations]).toEqual([expect.any(Error), [error]]);
  });
});

describe("through a Node stream", () => {
  test("zlib", async () => {
    const text = from(["a\nb", "\nc"]).pipe(through(createGzip), through(createGunzip), lines());
    expect(await toArray(text)).toEqual(["a", "b", "c"]);
  });

  test("the rows before a bad one come first, and the source is cancelled", async () => {
    const probe = probeSource(endless(() => "1,2\n3,4\n5\n6,7\n"));
    const seen = await readSlowly(probe.pipe(through(parse())));
    expect(seen).toMatchObject([["1", "2"], ["3", "4"], { message: /Invalid Record Length/ }]);
    expect(probe.cancellations).toEqual([seen[2]]);
  });

  test("a transform that ends itself completes, and cancels the source", async () => {
    const probe = probeSource(endless((n) => `${n}\n${n}\n`));
    const seen = await readSlowly(probe.pipe(through(parse({ to: 3 }))));
    expect([seen, probe.cancellations.length]).toEqual([[["0"], ["0"], ["1"]], 1]);
  });

  test("its output comes before the source's error", async () => {
    const pass = new PassThrough({ objectMode: true });
    const seen = await readSlowly(from(failingAfter([1, 2, 3])).pipe(through(pass)));
    expect([seen, pass.errored]).toEqual([[1, 2, 3, reason], reason]);
  });

  test("leaving destroys it, even when it is stuck", async () => {
    const [probe, stuck] = [probeSource(endless(String)), new Transform({ transform() {} })];
    const subscriber = manualSubscriber(probe.pipe(through(stuck)));
    subscriber.request(1);
    await settle();
    await subscriber.cancel(reason);
    expect([probe.cancellations, stuck.errored]).toEqual([[reason], reason]);
    expect(await toArray(from(endless(String)).pipe(through(createGzip), take(1)))).toHaveLength(1);
  });

  test("an error that comes before the run is held", async () => {
    const pass = new PassThrough();
    const source = from(["a"]).pipe(through(pass));
    pass.destroy(reason);
    await settle();
    await expect(forEach(source, () => {})).rejects.toBe(reason);
  });

  test("one that has been used is refused", async () => {
    const pass = new PassThrough();
    await toArray(from(["a"]).pipe(through(pass)));
    await expect(toArray(from(["b"]).pipe(through(pass)))).rejects.toMatchObject({
      code: "CLOSED",
    });
  });
});

describeConformance("through a Node stream", {
  // Events are boxed, since a Node stream cannot carry null.
  operator: () => (source) =>
    source.pipe(
      map((event) => [event]),
      through(() => new PassThrough({ objectMode: true, highWaterMark: 1 })),
      map(([event]) => event),
    ),
  readAhead: 3,
});

test("a PassThrough in object mode refuses null, and drops undefined", async () => {
  const passed = (events) =>
    toArray(from(events).pipe(through(new PassThrough({ objectMode: true }))));
  await expect(passed([1, null])).rejects.toMatchObject({ code: "ERR_STREAM_NULL_VALUES" });
  expect(await passed([1, undefined, 2])).toEqual([1, 2]);
});
