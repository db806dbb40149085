import { once } from "node:events";
import { createServer } from "node:http";
import { from, HttpStatusError, lines, run, take, toArray } from "headgate";
import { manualSubscriber } from "headgate/testing";
import { ReadableStream as Polyfilled } from "web-streams-polyfill";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { onFakeTime } from "../support/time.js";
import { asking, never, turn } from "./support.js";

const boom = new Error("boom");

describe.each([
  ["a native stream", ReadableStream],
  ["a polyfilled stream", Polyfilled],
])("%s", (_, Stream) => {
  test("is pulled only on demand", async () => {
    const pull = vi.fn((controller) => controller.enqueue("x"));
    asking(new Stream({ pull }, { highWaterMark: 0 }), 3);
    await turn();
    expect(pull).toHaveBeenCalledTimes(3);
  });

  test.each([0, 1])("is cancelled once and unlocked, with a demand of %i", async (demand) => {
    const cancel = vi.fn();
    const stream = new Stream({ pull: never, cancel });
    await (demand ? asking(stream, demand) : manualSubscriber(stream)).cancel(boom);
    expect([cancel.mock.calls, stream.locked]).toEqual([[[boom]], false]);
  });

  test("is unlocked after its end and after its error", async () => {
    const ended = new Stream({ pull: (controller) => controller.close() });
    const broken = new Stream({ pull: (controller) => controller.error(boom) });
    await run(ended);
    await expect(run(broken)).rejects.toBe(boom);
    expect([ended.locked, broken.locked]).toEqual([false, false]);
  });

  test("is left to the reader that has locked it", async () => {
    const stream = Stream.from(["mine"]);
    const reader = stream.getReader();
    await expect(run(stream)).rejects.toMatchObject({ code: "STREAM_LOCKED" });
    expect((await reader.read()).value).toBe("mine");
  });
});

describe("a Response", () => {
  test("fails on a status outside 200-299 with what its body says in a second, and frees it", async () => {
    const cancel = vi.fn();
    const start = (body) => body.enqueue(Buffer.from("busy"));
    const response = new Response(new ReadableStream({ start, cancel }), { status: 503 });
    const { value: error } = await onFakeTime(() => run(response).catch((reason) => reason));
    expect(error).toBeInstanceOf(HttpStatusError);
    expect(error).toMatchObject({ code: "HTTP_STATUS", status: 503, body: "busy", url: "" });
    expect([cancel.mock.calls.length, response.body.locked]).toEqual([1, false]);
  });

  test.each([
    ["is endless", { pull: (body) => body.enqueue(Buffer.from("€€€€€")) }, "€".repeat(2730)],
    ["has endless empty chunks", { pull: (body) => body.enqueue(new Uint8Array()) }, ""],
    ["fails", { pull: (body) => body.error(boom) }, ""],
  ])("keeps its status and at most 8 KiB if the body %s", async (_, source, body) => {
    const response = new Response(new ReadableStream(source), { status: 500 });
    await expect(run(response)).rejects.toMatchObject({ status: 500, body });
  });

  test("leaves no timer when it is cancelled while it reads a refusal", async () => {
    vi.useFakeTimers();
    const subscriber = asking(new Response(new ReadableStream(), { status: 500 }), 1);
    await subscriber.cancel();
    await vi.advanceTimersByTimeAsync(0);
    expect(vi.getTimerCount()).toBe(0);
  });

  test("gives the error its URL without credentials, query or fragment", async () => {
    const url = "https://me:p@ss@api.invalid/v1/@me?key=a@b#c";
    const refused = run({ ok: false, status: 403, body: null, url });
    await expect(refused).rejects.toMatchObject({ url: "https://api.invalid/v1/@me" });
  });

  test("gives that body with checkStatus off", async () => {
    const source = from(new Response("gone", { status: 410 }), { checkStatus: false });
    expect(await toArray(source.pipe(lines()))).toEqual(["gone"]);
  });

  test("without a body is empty, and still has its status checked", async () => {
    expect(await toArray(new Response(null, { status: 204 }))).toEqual([]);
    await expect(run(new Response(null, { status: 404 }))).rejects.toThrow(HttpStatusError);
  });

  test("that has been read is an error, not an empty stream", async () => {
    const response = new Response("once");
    await run(response);
    await expect(run(response)).rejects.toMatchObject({ code: "BODY_USED" });
  });
});

describe("a fetch over loopback", () => {
  /** Returns both ends of a response whose body has begun. */
  async function begin(body) {
    const server = createServer().listen(0, "127.0.0.1");
    onTestFinished(() => void server.close().closeAllConnections());
    await once(server, "listening");
    const fetching = fetch(`http://127.0.0.1:${server.address().port}`);
    const [, sending] = await once(server, "request");
    sending.write(body);
    return { sending, response: await fetching };
  }

  test("is closed at the server when the consumer leaves in mid-body", async () => {
    const { sending, response } = await begin("a\nb\n");
    const closed = once(sending, "close");
    expect(await toArray(from(response).pipe(lines(), take(1)))).toEqual(["a"]);
    await closed;
    expect(sending.writableEnded).toBe(false);
  });

  test("fails, without its unfinished line, when the connection drops", async () => {
    const { sending, response } = await begin("a\nhalf");
    const subscriber = asking(from(response).pipe(lines()), 9);
    await vi.waitUntil(() => subscriber.events.length > 0);
    sending.destroy();
    await vi.waitUntil(() => subscriber.status !== "open");
    expect(subscriber).toMatchObject({ events: ["a"], status: "failed" });
  });
});
