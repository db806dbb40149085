// A Node stream can flow before its first read. Each chunk must then arrive, or the loss be told.
import { concat, from, lines, onWarning, run, toArray } from "headgate";
import * as rx from "headgate/rxjs";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { request } from "node:http";
import { PassThrough, Readable } from "node:stream";
import { describe, expect, onTestFinished, test } from "vitest";
import { readSlowly, reason, settle } from "../web/support.js";
import { serve } from "./http.js";

const lost = { code: "DATA_LOST" };
const objects = () => new PassThrough({ objectMode: true });
const child = () => spawn(process.execPath, ["-e", "console.error('a'); console.log('b\\nc')"]);

describe("the output of a child that has exited", () => {
  test("arrives if it was passed in before", async () => {
    const running = child();
    const output = concat(running.stderr, running.stdout).pipe(lines());
    await once(running, "close");
    expect(await readSlowly(output)).toEqual(["a", "b", "c"]);
  });

  test("arrives in headgate/rxjs too", async () => {
    const running = child();
    const output = rx.concat(running.stderr, running.stdout).pipe(rx.map(String), rx.toArray());
    await once(running, "close");
    expect((await rx.lastValueFrom(output)).join("")).toBe("a\nb\nc\n");
  });

  test("is an error that names the cause if it is passed in after", async () => {
    const running = child();
    await once(running, "close");
    const message = expect.stringContaining("when the child exits");
    await expect(run(running.stdout)).rejects.toMatchObject({ ...lost, message });
  });
});

describe("a stream that waits for its first read", () => {
  test("is not made to flow", async () => {
    const stream = Readable.from([1, 2]);
    from(stream);
    await settle();
    expect([stream.readableFlowing, stream.readableDidRead]).toEqual([null, false]);
  });

  test("gives what has flowed, then the rest under demand, then its error", async () => {
    const stream = objects();
    const events = from(stream)[Symbol.asyncIterator]();
    stream.resume().write(1);
    await settle();
    expect(await events.next()).toMatchObject({ value: 1 });
    for (const n of [2, 3, 4]) stream.write(n);
    await settle();
    expect(stream.readableFlowing).toBe(false);
    stream.destroy(reason);
    expect(await readSlowly({ [Symbol.asyncIterator]: () => events })).toEqual([2, 3, 4, reason]);
  });

  test("gives what a listener of the program has made flow", async () => {
    const stream = Readable.from([1, 2, 3]);
    const source = from(stream);
    stream.on("data", () => {});
    await once(stream, "end");
    expect(await toArray(source)).toEqual([1, 2, 3]);
  });

  test("leaves out what the program has taken for itself", async () => {
    const stream = objects();
    const source = from(stream);
    stream.write("greeting");
    await once(stream, "data");
    stream.pause().write("header");
    expect(stream.read()).toBe("header");
    stream.end("body");
    expect(await toArray(source)).toEqual(["body"]);
  });

  test("fails once more has flowed than its buffer holds", async () => {
    const stream = Readable.from([1, 2, 3]);
    const source = from(stream, { buffer: { size: 2 } });
    await once(stream.resume(), "end");
    await expect(run(source)).rejects.toMatchObject({
      ...lost,
      cause: { code: "BUFFER_OVERFLOW" },
    });
  });

  test("holds at most 16 MiB by default, text included", async () => {
    const stream = Readable.from(Array(17).fill("x".repeat(2 ** 20)));
    const source = from(stream);
    await once(stream.resume(), "end");
    await expect(run(source)).rejects.toMatchObject(lost);
  });
});

test("a stream that already flows to nobody gives a warning", async () => {
  const codes = [];
  onTestFinished(onWarning(({ code }) => codes.push(code)));
  const stream = objects();
  stream.resume().write(1);
  await settle();
  const events = toArray(stream);
  stream.end(2);
  expect([await events, codes]).toEqual([[2], ["EVENTS_LOST"]]);
});

test("a request's body that Node has thrown away is an error", async () => {
  let body;
  const url = await serve((incoming, response) => {
    body = from(incoming);
    response.end();
  });
  const [response] = await once(request(url, { method: "POST" }).end("text"), "response");
  await run(response);
  await expect(run(body)).rejects.toMatchObject(lost);
});
