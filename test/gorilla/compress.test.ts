import fc from "fast-check";
import { compress, decompress, decompressColumns, InvalidPointError } from "headgate/gorilla";
import { describe, expect, test } from "vitest";
import { anyColumns, bitsOf, join, series, thrownBy } from "./support.js";

const blockSizes = fc.integer({ min: 1, max: 200 });

describe("round trips", () => {
  test.each([0, 1, 16_384, 16_385, 40_000])("%i points", (count) => {
    expect(decompress(compress(series(count)))).toEqual(series(count));
  });

  test("any 64 bits in either column", () => {
    fc.assert(
      fc.property(anyColumns, blockSizes, (columns, blockSize) => {
        const read = decompressColumns(compress(columns, { blockSize }), { timestamps: "bigint" });
        expect(read.timestamps).toEqual(columns.timestamps);
        expect(bitsOf(read.values)).toEqual(bitsOf(columns.values));
      }),
    );
  });

  test("any safe integers and doubles", () => {
    const points = fc.array(fc.tuple(fc.maxSafeInteger(), fc.double()));
    fc.assert(
      fc.property(points, blockSizes, (points, blockSize) => {
        expect(decompress(compress(points, { blockSize }))).toEqual(points);
      }),
    );
  });

  test("NaN payloads, zeros, infinities and subnormals, also in a block that is cut", () => {
    const bits = BigUint64Array.of(
      0n,
      0x7ff0000000000001n,
      0xfff8000000000abcn,
      1n << 63n,
      0n,
      1n,
      0x7ffn << 52n,
      0xfffn << 52n,
    );
    const values = new Float64Array(bits.buffer);
    const bytes = compress({ timestamps: [...values.keys()], values });
    expect(bitsOf(decompressColumns(bytes).values)).toEqual(bits);
    expect(bitsOf(decompressColumns(bytes, { from: 1 }).values)).toEqual(bits.slice(1));
  });

  test("both sides of every bucket's edge", () => {
    for (const edge of [0, 64, 256, 2048, 2 ** 31, 2 ** 32]) {
      for (const change of [edge - 1, edge, edge + 1, 1 - edge, 0 - edge, -1 - edge]) {
        const points = [0, 0, 0, change].map((timestamp) => [timestamp, 1]);
        expect(decompress(compress(points))).toEqual(points);
      }
    }
  });

  test("every form of input gives the same bytes", () => {
    const points = [
      [1, 5],
      [2, 6],
    ];
    for (const input of [
      new Map(points),
      [
        [1n, 5],
        [2, 6],
      ],
      { timestamps: [1, 2], values: [5, 6] },
      { timestamps: Int32Array.of(1, 2), values: Float32Array.of(5, 6) },
      { timestamps: BigUint64Array.of(1n, 2n), values: Float64Array.of(0, 5, 6).subarray(1) },
    ]) {
      expect(compress(input)).toEqual(compress(points));
    }
  });

  test("bytes may be an ArrayBuffer or a view at any offset", () => {
    const bytes = compress(series(50));
    expect(decompress(bytes.buffer)).toEqual(series(50));
    expect(decompress(Buffer.from(join([0], bytes)).subarray(1))).toEqual(series(50));
  });

  test("a steady series takes two bits a point", () => {
    const steady = series(4096).map(([timestamp]) => [1_700_000_000 + timestamp, 1]);
    expect(compress(steady).length).toBeLessThan(4096 / 4 + 50);
  });
});

describe("reading", () => {
  test("from and to keep just the points between them, inclusive", () => {
    const time = fc.integer({ min: -20, max: 20 });
    const points = fc.array(fc.tuple(time, fc.double()), { size: "medium" });
    fc.assert(
      fc.property(points, time, fc.nat(20), (points, from, span) => {
        const bytes = compress(points, { blockSize: 3 });
        const to = from + span;
        const expected = points.filter(([timestamp]) => timestamp >= from && timestamp <= to);
        expect(decompress(bytes, { from, to: BigInt(to) })).toEqual(expected);
        expect(decompress(bytes, { from: from - 0.5, to: to + 0.5 })).toEqual(expected);
      }),
    );
  });

  test.each([2n ** 53n, -(2n ** 53n), 2n ** 63n - 1n, -(2n ** 63n)])("%s needs bigints", (big) => {
    const bytes = compress([
      [big, 1],
      [5, 2],
    ]);
    const error = thrownBy(() => decompress(bytes));
    expect(error.code).toBe("UNSAFE_TIMESTAMP");
    expect(error.message).toContain('timestamps: "bigint"');
    expect(decompress(bytes, { timestamps: "bigint" })).toEqual([
      [big, 1],
      [5n, 2],
    ]);
    expect(decompress(bytes, { from: 0, to: 9 })).toEqual([[5, 2]]);
  });

  test("maxPoints caps the points returned, across files", () => {
    const bytes = join(compress(series(10)), compress(series(10, 10)));
    expect(decompress(bytes, { maxPoints: 20 })).toHaveLength(20);
    expect(thrownBy(() => decompress(bytes, { maxPoints: 19 })).code).toBe("LIMIT_EXCEEDED");
    expect(decompress(bytes, { maxPoints: 2, to: 60 })).toEqual(series(2));
  });
});

describe("bad input", () => {
  const badPairs = [
    [1.5, 1],
    [2 ** 53, 1],
    [NaN, 1],
    ["1", 1],
    [new Date(NaN), 1],
    [2n ** 63n, 1],
    [1, "1"],
    [1, null],
    [1, undefined],
    [1, 1n],
  ];

  test("a bad point is an error with its index", () => {
    for (const bad of [...badPairs, [1], [1, 2, 3], null, "12", { timestamp: 1, value: 2 }]) {
      const error = thrownBy(() => compress([...series(5), bad], { blockSize: 2 }));
      expect(error).toBeInstanceOf(InvalidPointError);
      expect(error).toMatchObject({ code: "INVALID_POINT", index: 5 });
      expect(error.message).toContain("index 5");
    }
  });

  test("a bad row is an error with its index", () => {
    for (const columns of [
      ...badPairs.map(([t, v]) => ({ timestamps: [1, 2, 3, t], values: [1, 2, 3, v] })),
      { timestamps: Float64Array.of(1, 2, 3, 3.5), values: new Float64Array(4) },
      { timestamps: [1, 2, 3], values: [1, 2, 3, 4] },
      { timestamps: [1, 2, 3, 4], values: [1, 2, 3] },
    ]) {
      expect(thrownBy(() => compress(columns, { blockSize: 2 })).index).toBe(3);
    }
  });

  test("input of the wrong kind is refused", () => {
    for (const input of [undefined, null, "", 5, {}, { timestamps: [] }]) {
      expect(thrownBy(() => compress(input)).code).toBe("INVALID_INPUT");
      expect(thrownBy(() => decompress(input)).code).toBe("INVALID_INPUT");
    }
  });

  test.each([
    ["blockSize", () => compress([], { blockSize: 0 })],
    ["blockSize", () => compress([], { blockSize: 2 ** 20 + 1 })],
    ["codec", () => compress([], { codec: "chimp" })],
    ["timestamps", () => decompress(compress([]), { timestamps: "date" })],
    ["from", () => decompress(compress([]), { from: NaN })],
    ["to", () => decompress(compress([]), { from: 2, to: 1 })],
    ["maxPoints", () => decompress(compress([]), { maxPoints: -1 })],
  ])("a bad %s is named", (name, action) => {
    expect(action).toThrow(new RegExp(`^${name} must be`));
  });
});
