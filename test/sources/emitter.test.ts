import { forEach, fromEmitter, take, toArray } from "headgate";
import { manualSubscriber } from "headgate/testing";
import { EventEmitter, getEventListeners, once } from "node:events";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { asking, turn } from "./support.js";

const boom = new Error("boom");

test.each([
  ["end", {}],
  ["close", {}],
  ["done", { end: "done" }],
])("%s completes, and the listeners go", async (name, options) => {
  const emitter = new EventEmitter();
  const events = toArray(fromEmitter(emitter, "n", options));
  emitter.emit("n", 1, "ignored");
  emitter.emit(name);
  emitter.emit("n", 2);
  expect([await events, emitter.eventNames()]).toEqual([[1], []]);
});

test("an error comes after the events that wait", async () => {
  const [emitter, seen] = [new EventEmitter(), []];
  const done = forEach(fromEmitter(emitter, "n"), async (n) => seen.push(n));
  for (const n of [1, 2, 3]) emitter.emit("n", n);
  emitter.emit("error", boom);
  await expect(done).rejects.toBe(boom);
  expect(seen).toEqual([1, 2, 3]);
});

test("errors may be the events, and an EventTarget the target", async () => {
  const [target, event] = [new EventTarget(), new Event("error")];
  const events = toArray(fromEmitter(target, "error").pipe(take(1)));
  target.dispatchEvent(event);
  expect([await events, getEventListeners(target, "error")]).toEqual([[event], []]);
});

test("a target that cannot pause fills the buffer", async () => {
  const emitter = new EventEmitter();
  const buffer = { size: 2, overflow: "keep-last" };
  const subscriber = asking(fromEmitter(emitter, "n", { buffer }), 1);
  await turn();
  for (const n of [1, 2, 3, 4]) emitter.emit("n", n);
  subscriber.request(9);
  expect(subscriber.events).toEqual([1, 3, 4]);
});

test("a target is paused without demand, and resumed on leaving", async () => {
  const stream = Readable.from([1, 2, 3, 4]);
  const subscriber = manualSubscriber(fromEmitter(stream, "data"));
  subscriber.request(2);
  await turn();
  expect([subscriber.events, stream.isPaused()]).toEqual([[1, 2], true]);
  await subscriber.cancel();
  expect(stream.isPaused()).toBe(false);
});

test("a stuck consumer holds back the sender of a ws socket", async ({ onTestFinished }) => {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  const client = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
  onTestFinished(() => (client.terminate(), server.close()));
  // It has no demand while it connects, when `ws` ignores a pause.
  const subscriber = manualSubscriber(fromEmitter(client, "message"));
  let arrived = 0;
  client.on("message", () => arrived++);
  const [peer] = await once(server, "connection");
  for (let n = 0; n < 100; n++) peer.send(Buffer.alloc(65_536, n));
  peer.close();
  await once(client, "message");
  await sleep(50);
  expect(arrived).toBeLessThan(5);
  subscriber.request(Infinity);
  await once(client, "close");
  expect(subscriber.events.map((message) => message[0])).toEqual([...Array(100).keys()]);
});

test("bad arguments throw at the call", () => {
  const emitter = new EventEmitter();
  expect(() => fromEmitter(null, "n")).toThrow("target must be an EventEmitter or an EventTarget");
  expect(() => fromEmitter(emitter)).toThrow("name must be");
  expect(() => fromEmitter(emitter, "n", { end: [1] })).toThrow("end must be");
});
