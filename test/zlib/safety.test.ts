import * as zlib from "node:zlib";
import { concat, forEach, from, map, toArray } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { deflate, DeflateStream, inflate, InflateStream } from "headgate/zlib";
import { describe, expect, test, vi } from "vitest";
import { flipped } from "../gorilla/support.js";
import { describeConformance } from "../support/conformance.js";
import { bitsToFlip } from "../support/effort.js";
import { range } from "../support/events.js";
import { BACKENDS, FORMATS, sample, through } from "./data.js";
import { oneBitLiterals } from "./support.js";

const data = sample(300);
const bomb = zlib.deflateSync(Buffer.alloc(64 * 2 ** 20));
const bytewise = (bytes) => Array.from(bytes, (byte) => Uint8Array.of(byte));

describe.each(BACKENDS)("%s", (backend) => {
  const read = (format, chunks, options?) =>
    through(inflate({ backend, format, ...options }), chunks);

  test.each(["zlib", "gzip"])(
    "a flipped bit in %s is harmless or an error, and always an error in the trailer",
    async (format) => {
      const packed = FORMATS[format].pack(data);
      const trailer = packed.length - (format === "zlib" ? 4 : 8);
      for (const bit of bitsToFlip(packed)) {
        const damaged = flipped(packed, bit);
        const outcome = await read(format, [damaged]).catch((error) => error.code);
        // Adler-32 is weak enough to miss a flip here and there, in zlib itself too.
        if (Buffer.isBuffer(outcome) && bit >> 3 < trailer)
          expect(outcome).toEqual(format === "gzip" ? data : zlib.inflateSync(damaged));
        else expect(["CORRUPT", "TRUNCATED"]).toContain(outcome);
      }
    },
  );

  test.each(Object.keys(FORMATS))("every proper prefix of %s is an error", async (format) => {
    const packed = FORMATS[format].pack(data);
    for (const length of range(packed.length)) {
      await expect(read(format, [packed.subarray(0, length)])).rejects.toMatchObject({
        code: "TRUNCATED",
      });
    }
    await expect(read(format, [])).rejects.toMatchObject({ code: "TRUNCATED" });
  });

  test.each(Object.keys(FORMATS))("other bytes after %s are an error", async (format) => {
    for (const body of [data, sample(200_000)]) {
      const parts = [FORMATS[format].pack(body), Buffer.from("\0junk")];
      for (const chunks of [parts, [Buffer.concat(parts)]]) {
        await expect(read(format, chunks)).rejects.toMatchObject({ code: "CORRUPT" });
      }
    }
  });

  test("gzip may have several members, with zero padding", async () => {
    const [a, none, b] = ["a", "", "b"].map((text) => zlib.gzipSync(text));
    const file = Buffer.concat([a, none, b, Buffer.alloc(3), a, Buffer.alloc(9)]);
    for (const chunks of [[file], bytewise(file)])
      expect(String(await read("gzip", chunks))).toBe("aba");
    await expect(read("gzip", [a, b.subarray(0, 1)])).rejects.toMatchObject({ code: "TRUNCATED" });
  });

  test("a gzip header may have every optional field, and its checksum counts", async () => {
    const plain = zlib.gzipSync("a");
    const header = Buffer.concat([plain.subarray(0, 10), Buffer.from("\x02\0xyname\0comment\0")]);
    header[3] = 30;
    const checksum = zlib.gzipSync(header).subarray(-8, -6);
    const file = Buffer.concat([header, checksum, plain.subarray(10)]);
    for (const chunks of [[file], bytewise(file)])
      expect(String(await read("gzip", chunks))).toBe("a");
    file[15] ^= 1;
    await expect(read("gzip", [file])).rejects.toMatchObject({ code: "CORRUPT" });
  });

  test("a missing or wrong dictionary is named", async () => {
    const packed = zlib.deflateSync(data, { dictionary: data });
    for (const dictionary of [undefined, sample(7)]) {
      await expect(read("zlib", [packed], { dictionary })).rejects.toMatchObject({
        code: "WRONG_DICTIONARY",
      });
    }
  });

  test("64 MiB of zeros in one chunk come in bounded pieces", async () => {
    const sizes = await toArray(
      from([bomb]).pipe(
        inflate({ backend }),
        map((piece) => piece.length),
      ),
    );
    expect(Math.max(...sizes)).toBeLessThanOrEqual(256 * 1024);
    expect(sizes.reduce((a, b) => a + b)).toBe(64 * 2 ** 20);
  });

  test("work stops when reading stops", async () => {
    const probe = probeSource([bomb, bomb]);
    const before = process.memoryUsage().arrayBuffers;
    const reader = manualSubscriber(probe.pipe(inflate({ backend })));
    reader.request(2);
    await vi.waitUntil(() => reader.events.length === 2);
    // As long as a whole inflation takes, with little garbage.
    await new Promise((done) => zlib.deflate(Buffer.alloc(4 * 2 ** 20, "ab"), { level: 9 }, done));
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(12 * 2 ** 20);
    await reader.cancel("enough");
    expect(probe).toMatchObject({ delivered: 1, cancellations: ["enough"] });
  });

  test("maxOutputBytes stops a bomb, and allows exactly that much", async () => {
    let seen = 0;
    const output = from([bomb]).pipe(inflate({ backend, maxOutputBytes: 1_000_000 }));
    await expect(forEach(output, (piece) => (seen += piece.length))).rejects.toMatchObject({
      code: "LIMIT_EXCEEDED",
    });
    expect(seen).toBeLessThanOrEqual(1_000_000);
    expect(await read("zlib", [zlib.deflateSync(data)], { maxOutputBytes: 300 })).toEqual(data);
  });

  test("one block of 200,000 one-bit literals comes whole, however it is cut", async () => {
    const packed = oneBitLiterals(200_000);
    for (const size of [7, 1000, Infinity]) {
      const chunks = range(Math.ceil(packed.length / size) || 1).map((i) =>
        packed.subarray(i && i * size, (i + 1) * size),
      );
      expect((await read("raw", chunks)).equals(zlib.inflateRawSync(packed))).toBe(true);
    }
  });

  test.each([
    ["deflate", () => new DeflateStream({ backend }), sample(150_000), zlib.inflateSync],
    [
      "inflate",
      () => new InflateStream({ backend }),
      zlib.deflateSync(sample(150_000)),
      (bytes) => bytes,
    ],
  ])("the writer to %s may reuse its buffer", async (_, create, input, finish) => {
    const { readable, writable } = create();
    const output = toArray(readable);
    const writer = writable.getWriter();
    const buffer = Buffer.alloc(999);
    for (let start = 0; start < input.length; start += buffer.length) {
      await writer.write(buffer.subarray(0, input.copy(buffer, 0, start)));
      buffer.fill(0xaa);
    }
    await writer.close();
    expect(finish(Buffer.concat(await output)).equals(sample(150_000))).toBe(true);
  });

  test("when the source fails, deflate flushes what it took but writes no end", async () => {
    const pieces = [];
    const output = concat([data], Promise.reject("boom")).pipe(deflate({ backend }));
    await expect(forEach(output, (piece) => pieces.push(piece))).rejects.toBe("boom");
    const partial = Buffer.concat(pieces);
    expect(zlib.inflateSync(partial, { finishFlush: zlib.constants.Z_SYNC_FLUSH })).toEqual(data);
    expect(() => zlib.inflateSync(partial)).toThrow("unexpected end");
  });

  test("text is refused, with the cause", async () => {
    await expect(through(deflate({ backend }), ["text"])).rejects.toThrow("Expected bytes");
  });

  describeConformance("deflate with flush, then inflate,", {
    operator: () => (source) =>
      source.pipe(
        map((n) => Uint32Array.of(n)),
        deflate({ backend, flush: true }),
        inflate({ backend }),
        map((bytes) => Buffer.from(bytes).readUint32LE()),
      ),
    event: (index) => index,
    readAhead: 2,
    volume: 500,
  });
});
