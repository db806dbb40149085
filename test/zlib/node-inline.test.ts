import * as zlib from "node:zlib";
import { createDeflater, createInflater } from "headgate/zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { deflateInline } from "../../src/zlib/node-inline.js";
import { BACKENDS, sample } from "./data.js";

const message = sample(100);
const inflated = (packet) => zlib.inflateSync(packet, { finishFlush: zlib.constants.Z_SYNC_FLUSH });

function openStream() {
  const stream = zlib.createDeflate();
  onTestFinished(() => stream.close());
  return stream;
}

test("a short message goes through node:zlib's private _handle.writeSync, and a long one does not", async () => {
  const writeSync = vi.spyOn(Object.getPrototypeOf(openStream()._handle), "writeSync");
  onTestFinished(() => writeSync.mockRestore());
  const deflater = createDeflater({ backend: "node" });
  const packets = [await deflater.process(message), await deflater.process(sample(2049))];
  await deflater.close();
  expect(writeSync).toHaveBeenCalledOnce();
  expect(inflated(Buffer.concat(packets))).toEqual(Buffer.concat([message, sample(2049)]));
});

test.each(["_handle", "_writeState"])("without %s, nothing is deflated inline", (field) => {
  const { _handle, _writeState } = openStream();
  expect(deflateInline({ _handle, _writeState, [field]: undefined }, message)).toBeUndefined();
});

test("without writeSync, a short message takes the public way", async () => {
  const prototype = Object.getPrototypeOf(openStream()._handle);
  const { writeSync } = prototype;
  const deflater = createDeflater({ backend: "node" });
  prototype.writeSync = undefined;
  const packet = await deflater.process(message).finally(() => (prototype.writeSync = writeSync));
  await deflater.close();
  expect(inflated(packet)).toEqual(message);
});

async function timerRunsDuring(step) {
  let fired = false;
  setTimeout(() => (fired = true));
  for (let i = 0; i < 100_000 && !fired; i++) await step();
  return fired;
}

test.each(BACKENDS)("on %s, a loop that awaits only process lets timers run", async (backend) => {
  const deflater = createDeflater({ backend });
  expect(await timerRunsDuring(() => deflater.process(message))).toBe(true);
  await deflater.close();

  const packet = zlib.deflateSync(message);
  expect(await timerRunsDuring(() => createInflater({ backend }).process(packet))).toBe(true);
});
