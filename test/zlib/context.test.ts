import * as zlib from "node:zlib";
import fc from "fast-check";
import { createDeflater, createInflater } from "headgate/zlib";
import { describe, expect, test } from "vitest";
import { cases } from "../support/effort.js";
import { anyData, BACKENDS, sample } from "./data.js";

const backend = fc.constantFrom(...BACKENDS);

test("overlapping calls run in order, and each message arrives whole at once", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof({ weight: 4, arbitrary: fc.uint8Array() }, anyData), { maxLength: 10 }),
      fc.record({ format: fc.constantFrom("zlib", "gzip", "raw"), level: fc.nat(9) }),
      fc.tuple(backend, backend),
      async (messages, options, [sender, receiver]) => {
        const deflater = createDeflater({ ...options, backend: sender });
        const inflater = createInflater({ ...options, backend: receiver });
        const packets = await Promise.all([...messages.map(deflater.process), deflater.end()]);
        const received = await Promise.all(packets.map(inflater.process));
        [...messages, []].forEach((message, i) =>
          expect(Buffer.from(message).equals(received[i])).toBe(true),
        );
        expect(await inflater.end()).toHaveLength(0);
      },
    ),
    { numRuns: cases(100) },
  ));

test("on Node, short and long messages give the bytes of node:zlib", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(
        fc.tuple(fc.constantFrom(0, 1, 80, 2047, 2048, 2049, 20_000), fc.constantFrom(4, 256)),
      ),
      fc.record({
        level: fc.integer({ min: 1, max: 9 }),
        memLevel: fc.constantFrom(1, 8),
        windowBits: fc.constantFrom(9, 15),
      }),
      async (shapes, options) => {
        const deflater = createDeflater({ ...options, backend: "node" });
        const bare = zlib.createDeflate({ ...options, flush: zlib.constants.Z_SYNC_FLUSH });
        const pieces = [];
        bare.on("data", (piece) => pieces.push(piece));
        for (const [length, alphabet] of shapes) {
          const message = sample(length, alphabet);
          await new Promise((resolve) => bare.write(message, resolve));
          expect(Buffer.concat(pieces.splice(0)).equals(await deflater.process(message))).toBe(
            true,
          );
        }
        bare.close();
        await deflater.close();
      },
    ),
  ));

describe.each(BACKENDS)("%s", (backend) => {
  test("messages share a history, and metrics count them", async () => {
    const deflater = createDeflater({ backend });
    expect(deflater.metrics()).toEqual({ bytesIn: 0, bytesOut: 0, ratio: 0 });
    const message = sample(500, 256);
    const [first, second] = [await deflater.process(message), await deflater.process(message)];
    expect(second.length).toBeLessThan(30);
    expect([...second.subarray(-4)]).toEqual([0, 0, 255, 255]);
    const bytesOut = first.length + second.length;
    expect(deflater.metrics()).toEqual({ bytesIn: 1000, bytesOut, ratio: bytesOut / 1000 });
  });

  test("close waits for earlier calls and refuses later ones", async () => {
    const deflater = createDeflater({ backend });
    const calls = [deflater.process(sample(9)), deflater.close(), deflater.process(sample(9))];
    expect(await Promise.allSettled(calls)).toMatchObject([
      { status: "fulfilled" },
      { status: "fulfilled" },
      { reason: { code: "CLOSED" } },
    ]);
  });

  test("damage fails every later call, but a message of the wrong type only its own", async () => {
    const inflater = createInflater({ backend });
    await expect(inflater.process("text")).rejects.toMatchObject({ code: "INVALID_INPUT" });
    for (const bytes of [Buffer.from("junk"), zlib.deflateSync("fine")]) {
      await expect(inflater.process(bytes)).rejects.toMatchObject({ code: "CORRUPT" });
    }
  });

  test("maxOutputBytes holds for each message", async () => {
    const [deflater, inflater] = [
      createDeflater({ backend }),
      createInflater({ backend, maxOutputBytes: 100 }),
    ];
    const send = async (length) => inflater.process(await deflater.process(sample(length)));
    for (let i = 0; i < 3; i++) expect(await send(100)).toHaveLength(100);
    await expect(send(101)).rejects.toMatchObject({ code: "LIMIT_EXCEEDED" });
  });

  test("end reports a stream that was cut short", async () => {
    const inflater = createInflater({ backend });
    await inflater.process(await createDeflater({ backend }).process(sample(9)));
    await expect(inflater.end()).rejects.toMatchObject({ code: "TRUNCATED" });
  });
});
