import fc from "fast-check";
import { compress, DecodeError, decompress } from "headgate/gorilla";
import { describe, expect, test } from "vitest";
import { bitsToFlip, cases } from "../support/effort.js";
import {
  anyColumns,
  bitsOf,
  blockOf,
  fileOf,
  flipped,
  frameOffsets,
  join,
  series,
  thrownBy,
} from "./support.js";

const binary = (value, width) =>
  BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, "0");

function specifiedTimestamps(timestamps, previous) {
  let delta = 0n;
  return Array.from(timestamps, (timestamp) => {
    const change = BigInt.asIntN(64, timestamp - previous - delta);
    [delta, previous] = [timestamp - previous, timestamp];
    if (change === 0n) return "0";
    if (change >= -63 && change <= 64) return "10" + binary(change + 63n, 7);
    if (change >= -255 && change <= 256) return "110" + binary(change + 255n, 9);
    if (change >= -2047 && change <= 2048) return "1110" + binary(change + 2047n, 12);
    if (change === BigInt.asIntN(32, change)) return "11110" + binary(change, 32);
    return "11111" + binary(change, 64);
  }).join("");
}

function specifiedValues(values) {
  let [start, end] = [64, 0];
  return Array.from(values, (value, i) => {
    if (i === 0) return binary(value, 64);
    const x = binary(value ^ values[i - 1], 64);
    if (!x.includes("1")) return "0";
    if (x.indexOf("1") >= start && x.lastIndexOf("1") < end) return "10" + x.slice(start, end);
    [start, end] = [Math.min(x.indexOf("1"), 31), x.lastIndexOf("1") + 1];
    return "11" + binary(start, 5) + binary(end - start, 6) + x.slice(start, end);
  }).join("");
}

test("writes the bytes that the specification gives", () => {
  fc.assert(
    fc.property(anyColumns, ({ timestamps, values }) => {
      fc.pre(values.length > 0);
      const sorted = timestamps.toSorted();
      const block = blockOf({
        count: values.length,
        min: sorted[0],
        span: sorted.at(-1) - sorted[0],
        timestamps: specifiedTimestamps(timestamps, sorted[0]),
        values: specifiedValues(bitsOf(values)),
      });
      expect(compress({ timestamps, values }, { codec: "gorilla" })).toEqual(fileOf(block));
    }),
  );
});

test("reads joined files as one, empty ones too", () => {
  const bytes = join(compress(series(5)), compress([]), compress(series(5, 5)));
  expect(decompress(bytes)).toEqual(series(10));
});

test("passes over metadata that it does not know", () => {
  const metadata = { kind: 200, fields: [1, 2], payload: [3, 4, 5] };
  expect(decompress(fileOf(metadata, blockOf({ min: 7n }), metadata))).toEqual([[7, 0]]);
});

describe("damage", () => {
  const bytes = compress(series(12), { blockSize: 4, codec: "gorilla" });
  const offsets = frameOffsets(bytes);
  const [signature, a, b, c, end] = [0, ...offsets].map((at, i) => bytes.subarray(at, offsets[i]));

  test("every truncation is an error at the cut", () => {
    for (let offset = 0; offset < bytes.length; offset++) {
      const error = thrownBy(() => decompress(bytes.subarray(0, offset)));
      expect(error).toMatchObject({ code: "TRUNCATED", offset });
      expect(error.message).toContain(`byte offset ${offset}`);
    }
    expect(thrownBy(() => decompress(join(bytes, [0x89]))).code).toBe("TRUNCATED");
  });

  test.each([{}, { from: 1e9 }])(
    "every flipped bit is an error at its frame, given %o",
    (options) => {
      for (const bit of bitsToFlip(bytes)) {
        const damaged = flipped(bytes, bit);
        const error = thrownBy(() => decompress(damaged, options));
        expect(error).toBeInstanceOf(DecodeError);
        const frame = offsets.findLast((at) => at <= bit >> 3) ?? 0;
        expect(error.offset).toBe(error.code === "TRUNCATED" ? bytes.length : frame);
      }
    },
  );

  test.each([
    ["the first block dropped", [], [b, c]],
    ["a middle block dropped", [a], [c]],
    ["the last block dropped", [a, b], []],
    ["blocks swapped", [a], [c, b]],
    ["a block repeated", [a], [a, b, c]],
  ])("%s is an error", (_, good, bad) => {
    const error = thrownBy(() => decompress(join(signature, ...good, ...bad, end)));
    expect(error).toMatchObject({ code: "CORRUPT", offset: join(signature, ...good).length });
  });

  test("bytes after the end marker are an error", () => {
    const error = thrownBy(() => decompress(join(bytes, [10])));
    expect(error).toMatchObject({ code: "UNKNOWN_FORMAT", offset: bytes.length });
  });
});

describe("frames whose checksums hold", () => {
  const zero = "0".repeat(64);
  const two = { count: 2, timestamps: "00" };

  test.each([
    ["a huge count", blockOf({ count: 2 ** 20 + 1 }), "LIMIT_EXCEEDED"],
    ["a huge payload", { kind: 1, length: 2 ** 25 + 1 }, "LIMIT_EXCEEDED"],
    ["an unknown kind", { kind: 3 }, "UNSUPPORTED_FORMAT"],
    ["an unknown timestamp codec", blockOf({ codecs: [250, 1] }), "UNSUPPORTED_FORMAT"],
    ["an unknown value codec", blockOf({ codecs: [1, 250] }), "UNSUPPORTED_FORMAT"],
    ["no fields", { kind: 1 }, "CORRUPT"],
    ["no points", blockOf({ count: 0 }), "CORRUPT"],
    ["fewer points than counted", blockOf({ count: 1000 }), "CORRUPT"],
    ["bits left over", blockOf({ timestamps: "01" }), "CORRUPT"],
    ["a range past 64 bits", blockOf({ span: 2n ** 63n }), "CORRUPT"],
    ["a timestamp out of range", blockOf({ timestamps: "101000000" }), "CORRUPT"],
    ["a window used before it is set", blockOf({ ...two, values: zero + "10" + zero }), "CORRUPT"],
    ["a window too long", blockOf({ ...two, values: zero + "1100001000000" + zero }), "CORRUPT"],
    ["an end frame with a payload", { kind: 0, payload: [1] }, "CORRUPT"],
  ])("%s is refused", (_, frame, code) => {
    for (const timestamps of ["number", "bigint"]) {
      expect(thrownBy(() => decompress(fileOf(frame), { timestamps }))).toMatchObject({
        code,
        offset: 5,
      });
    }
  });

  test("a later version is refused", () => {
    expect(thrownBy(() => decompress(compress([]).with(4, 2))).code).toBe("UNSUPPORTED_FORMAT");
  });

  test("from and to skip a block without decoding it", () => {
    const bytes = fileOf(blockOf({ count: 1000 }), blockOf({ min: 9n }));
    expect(decompress(bytes, { from: 1 })).toEqual([[9, 0]]);
  });

  test("any change to a block gives points or a DecodeError", () => {
    const frame = compress(series(8)).subarray(5, -7);
    const body = frame.subarray(7, frame[0] - 4);
    const original = join(body, frame.subarray(frame[0]));
    fc.assert(
      fc.property(fc.nat(original.length - 1), fc.nat(255), (at, byte) => {
        const changed = original.with(at, byte);
        const block = {
          kind: 1,
          fields: changed.slice(0, body.length),
          payload: changed.slice(body.length),
        };
        let points;
        try {
          points = decompress(fileOf(block));
        } catch (error) {
          return error instanceof DecodeError;
        }
        return points.length === changed[2];
      }),
      { numRuns: cases(1000) },
    );
  });
});
