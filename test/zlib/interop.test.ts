import * as zlib from "node:zlib";
import fc from "fast-check";
import { toArray, toReadableStream } from "headgate";
import { deflate, DeflateStream, inflate, InflateStream } from "headgate/zlib";
import { describe, expect, test } from "vitest";
import { cases } from "../support/effort.js";
import { anyCuts, anyData, BACKENDS, cut, FORMATS, sample, through } from "./data.js";

const numRuns = cases(60);
const anyOptions = fc
  .record({
    format: fc.constantFrom("zlib", "gzip", "raw"),
    level: fc.nat(9),
    memLevel: fc.integer({ min: 1, max: 9 }),
    dictionary: fc.option(fc.constantFrom(sample(1), sample(500), sample(40_000)), {
      nil: undefined,
      freq: 2,
    }),
  })
  .map((options) => (options.format === "gzip" ? { ...options, dictionary: undefined } : options));
const piped = async (chunks, stream) =>
  Buffer.concat(await toArray(toReadableStream(chunks).pipeThrough(stream)));

describe.each(BACKENDS)("%s", (backend) => {
  test("writes what node:zlib and both backends read", () =>
    fc.assert(
      fc.asyncProperty(
        anyData,
        anyCuts,
        anyOptions,
        fc.boolean(),
        async (data, cuts, options, flush) => {
          const packed = await through(deflate({ ...options, backend, flush }), cut(data, cuts));
          expect(FORMATS[options.format].unpack(packed, options).equals(data)).toBe(true);
          for (const backend of BACKENDS) {
            expect(
              (await through(inflate({ ...options, backend }), cut(packed, cuts))).equals(data),
            ).toBe(true);
          }
        },
      ),
      { numRuns },
    ));

  test("reads what node:zlib writes with any strategy and window", () =>
    fc.assert(
      fc.asyncProperty(
        anyData,
        anyCuts,
        anyOptions,
        fc.nat(4),
        fc.integer({ min: 9, max: 15 }),
        async (data, cuts, options, strategy, windowBits) => {
          const packed = FORMATS[options.format].pack(data, { ...options, strategy, windowBits });
          expect(
            (await through(inflate({ ...options, backend }), cut(packed, cuts))).equals(data),
          ).toBe(true);
        },
      ),
      { numRuns },
    ));

  test("works with CompressionStream in both directions", () =>
    fc.assert(
      fc.asyncProperty(
        anyData,
        anyCuts,
        fc.constantFrom("zlib", "gzip"),
        async (data, cuts, format) => {
          const { web } = FORMATS[format];
          const ours = await piped(cut(data, cuts), new DeflateStream({ backend, format }));
          expect((await piped([ours], new DecompressionStream(web))).equals(data)).toBe(true);
          const theirs = await piped([data], new CompressionStream(web));
          expect(
            (await piped(cut(theirs, cuts), new InflateStream({ backend, format }))).equals(data),
          ).toBe(true);
        },
      ),
      { numRuns: cases(30) },
    ));

  test("level, memLevel and dictionary each change the size", async () => {
    const data = sample(100_000, 4);
    const size = async (options, bytes = data) =>
      (await through(deflate({ backend, ...options }), [bytes])).length;
    expect(await size({ level: 0 })).toBeGreaterThan(data.length);
    expect(await size({ level: 9 })).toBeLessThan(await size({ level: 1 }));
    const varied = sample(100_000, 60);
    expect(await size({ memLevel: 1, level: 1 }, varied)).not.toBe(
      await size({ memLevel: 9, level: 1 }, varied),
    );
    const message = sample(500, 256);
    expect(await size({ dictionary: message }, message)).toBeLessThan(40);
  });
});

test.each(
  ["default", "filtered", "huffman-only", "rle", "fixed"].map((name, number) => [name, number]),
)("the strategy %s and windowBits reach node:zlib", async (name, strategy) => {
  const data = sample(5000);
  const packed = await through(deflate({ strategy: name, windowBits: 10 }), [data]);
  expect(packed).toEqual(zlib.deflateSync(data, { strategy, windowBits: 10, level: 6 }));
});

test.each([
  [{ backend: "fflate", windowBits: 10 }, "windowBits must be left out with the fflate backend"],
  [{ backend: "fflate", strategy: "rle" }, "strategy must be left out with the fflate backend"],
  [{ level: 10 }, "level must be an integer from 0 to 9, got 10"],
  [{ format: "gzip", dictionary: sample(5) }, "dictionary must be left out for gzip"],
  [{ dictionary: "text" }, 'dictionary must be bytes, got "text"'],
])("the bad option %# throws at the call", (options, message) => {
  expect(() => deflate(options)).toThrow(message);
  expect(() => new InflateStream(options)).toThrow(message);
});
