import { map, toArray, toReadableStream, toTransformStream } from "headgate";
import { afterEach, expect, test, vi } from "vitest";
import * as polyfill from "web-streams-polyfill";

const names = Object.keys(polyfill);

afterEach(() => {
  vi.unstubAllGlobals();
  vi.resetModules();
});

test("gives a runtime without Web Streams every class", async () => {
  for (const name of names) vi.stubGlobal(name, undefined);
  await import("headgate/polyfill");
  for (const name of names) expect(globalThis[name]).toBe(polyfill[name]);
  const stream = toReadableStream([1, 2]).pipeThrough(toTransformStream(map(String)));
  expect(await toArray(stream)).toEqual(["1", "2"]);
});

test("leaves the classes that exist", async () => {
  const native = ReadableStream;
  vi.stubGlobal("TransformStream", undefined);
  await import("headgate/polyfill");
  expect(ReadableStream).toBe(native);
  expect(TransformStream).toBe(polyfill.TransformStream);
});
