import { once } from "node:events";
import { connect, constants, createServer } from "node:http2";
import { NEVER, Subject } from "headgate/rxjs";
import { expect, onTestFinished, test } from "vitest";
import { endless, MIB, readAll, serve, steady } from "./support.js";

async function open(input, { method = "GET", before = undefined } = {}) {
  const options = { format: "ndjson", headersDelay: 10 };
  const { url, outcome } = await serve(input, options, { create: createServer, before });
  const session = connect(url).on("error", () => {});
  onTestFinished(() => session.destroy());
  return { stream: session.request({ ":method": method }), outcome };
}

test("it sends a body", async () => {
  const { stream, outcome } = await open([1, 2]);
  const [headers] = await once(stream, "response");
  expect(headers["content-type"]).toBe("application/x-ndjson");
  expect(await readAll(stream)).toEqual({ text: "1\n2\n" });
  expect(await outcome).toBe("resolved");
});

test("a stalled stream pauses the source, and closing it cancels the source", async () => {
  const source = endless("x".repeat(1024));
  const { stream, outcome } = await open(source.events);
  expect((await steady(() => source.made)) * 1024).toBeLessThan(MIB);
  stream.close(constants.NGHTTP2_CANCEL);
  expect(await outcome).toBe("resolved");
  expect(source.isClosed).toBe(true);
});

test("closing the stream cancels an idle source", async () => {
  const subject = new Subject();
  const { stream, outcome } = await open(subject);
  await once(stream, "response");
  expect(subject.observed).toBe(true);
  stream.close(constants.NGHTTP2_CANCEL);
  expect(await outcome).toBe("resolved");
  expect(subject.observed).toBe(false);
});

test("a stream that closed before the call is not waited for", async () => {
  const before = (response) => (stream.close(constants.NGHTTP2_CANCEL), once(response, "close"));
  const { stream, outcome } = await open(NEVER, { before });
  expect(await outcome).toBe("resolved");
});

test("HEAD reads nothing", async () => {
  const source = endless(1);
  const { stream, outcome } = await open(source.events, { method: "HEAD" });
  const [headers] = await once(stream, "response");
  expect(headers["content-type"]).toBe("application/x-ndjson");
  expect(await outcome).toBe("resolved");
  expect(source.made).toBe(0);
});

test("a failure resets the stream with an error, after the earlier events", async () => {
  const { stream, outcome } = await open([1, 2, undefined]);
  const { text, error } = await readAll(stream);
  expect([text, error?.code]).toEqual(["1\n2\n", "ERR_HTTP2_STREAM_ERROR"]);
  expect(await outcome).toMatchObject({ code: "INVALID_INPUT" });
});

test("a failure before the first byte can be answered", async () => {
  const { stream } = await open([undefined]);
  const [headers] = await once(stream, "response");
  expect(headers[":status"]).toBe(500);
});
