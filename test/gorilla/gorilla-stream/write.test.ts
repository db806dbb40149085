import { readFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import fc from "fast-check";
import { from, toArray } from "headgate";
import { compress, decompress, gorillaEncode, inspect } from "headgate/gorilla";
import { expect, test, vi } from "vitest";
import { cases } from "../../support/effort.js";
import { join, series, thrownBy } from "../support.js";

const format = "gorilla_stream";
const at = (...timestamps) => timestamps.map((timestamp) => [timestamp, 1]);

test("writes the library's own bytes where it has no choice", () => {
  const bytes = readFileSync(new URL("fixtures/one_point_raw.bin", import.meta.url));
  vi.useFakeTimers({ now: 1000 * Number(bytes.readBigInt64BE(68)) });
  expect(compress([[1_700_000_000, -0.1]], { format, codec: "gorilla" })).toEqual(
    new Uint8Array(bytes),
  );
  expect(compress([], { format, compression: "zlib" })).toHaveLength(0);
});

test("sets a window, and takes the wider field for +64", () => {
  const bytes = compress(
    { timestamps: [0, 64, 64], values: [12, 24, 12] },
    { format, codec: "gorilla" },
  );
  const bits = Array.from(bytes.subarray(112), (byte) => byte.toString(2).padStart(8, "0"));
  const timestamps = "0".repeat(64) + "110001000000" + "101000000";
  const values = "0100000000101000" + "0".repeat(48) + "11010110000001" + "101";
  expect(bits.join("")).toBe(timestamps + values + "00");
});

test("any finite points return exactly, whatever the hints", () => {
  const value = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.integer().map((n) => n / 100),
  );
  const decimal = fc.integer({ min: -999, max: 999 }).map((n) => n / 10);
  const timestamp = fc.oneof(fc.bigInt(-3000n, 3000n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n));
  const points = fc.oneof(...[value, decimal].map((value) => fc.array(fc.tuple(timestamp, value))));
  const hints = fc.record({ counter: fc.boolean(), decimals: fc.nat(22) }, { requiredKeys: [] });
  fc.assert(
    fc.property(points, hints, (points, hints) => {
      const bytes = compress(points, { format, blockSize: 7, ...hints });
      expect(decompress(bytes, { format, timestamps: "bigint" })).toEqual(points);
    }),
    { numRuns: cases(500) },
  );
});

test("both sides of every bucket's edge return", () => {
  for (const edge of [1, 64, 256, 2048]) {
    for (const change of [edge - 1, edge, -edge, -edge - 1, 2 ** 31 - 1, -(2 ** 31)]) {
      expect(decompress(compress(at(0, 0, change), { format }))).toEqual(at(0, 0, change));
    }
  }
});

test.each([
  ["scaled+gorilla", [0.1, 0.2, 0.3], {}],
  ["scaled+gorilla", [0.1, 0.2, 0.3], { counter: true }],
  ["counter+gorilla", [10, 20, 5], { counter: true }],
  ["scaled+gorilla", [1e-9, 2e-9, 3e-9], { decimals: 9 }],
  ["gorilla", [0.1, Math.PI, 0.3], { decimals: 1 }],
  ["gorilla", [1, 2, 3], {}],
])("uses %s for %o given %o", (name, values, hints) => {
  const bytes = compress({ timestamps: [1, 2, 3], values }, { format, ...hints });
  expect(inspect(bytes).blocks[0].codecs.values).toBe(name);
  expect(decompress(bytes).map(([, value]) => value)).toEqual(values);
});

test.each([NaN, Infinity, -Infinity])("refuses %d with its index", (bad) => {
  const columns = { timestamps: Float64Array.of(1, 2, 3), values: Float64Array.of(1, 2, bad) };
  for (const input of [columns, [...series(2), [3, bad]]]) {
    expect(thrownBy(() => compress(input, { format, blockSize: 2 }))).toMatchObject({
      code: "INVALID_POINT",
      index: 2,
    });
  }
});

test("compress writes one block, as the library reads no more", () => {
  expect(inspect(compress(series(70_000), { format })).blockCount).toBe(1);
  const gap = at(0, 0, 2 ** 31, 2 ** 31);
  expect(thrownBy(() => compress(gap, { format }))).toMatchObject({
    code: "INVALID_POINT",
    index: 2,
  });
  expect(
    inspect(compress(gap, { format, blockSize: 9 })).blocks.map(({ points }) => points),
  ).toEqual([2, 2]);
});

test("each chunk of the encoder is one block in one container", async () => {
  const chunks = await toArray(
    from(series(10)).pipe(gorillaEncode({ format, blockSize: 5, compression: "zlib" })),
  );
  expect(chunks.map((chunk) => decompress(inflateSync(chunk)))).toEqual([series(5), series(5, 5)]);
  expect(decompress(join(...chunks))).toEqual(series(10));
});
