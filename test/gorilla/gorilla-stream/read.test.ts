import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { compress, DecodeError, decompress } from "headgate/gorilla";
import { expect, test } from "vitest";
import { bitsToFlip } from "../../support/effort.js";
import { flipped, join, patchedBlock, rescue, series, thrownBy } from "../support.js";
import { testVectors } from "./vectors.js";

const folder = fileURLToPath(new URL("fixtures", import.meta.url));
const fixture = (name) => new Uint8Array(readFileSync(`${folder}/${name}.bin`));
const format = "gorilla_stream";

testVectors(folder, 34);

test("zero bytes are a series only when the format is named", async () => {
  const none = new Uint8Array(0);
  expect(thrownBy(() => decompress(none))).toMatchObject({ code: "TRUNCATED", offset: 0 });
  expect(thrownBy(() => decompress(none, { format: "headgate" })).code).toBe("TRUNCATED");
  expect(await rescue([], { format })).toEqual({ points: [], error: undefined });
});

test("a named format refuses the other", () => {
  expect(thrownBy(() => decompress(compress([]), { format })).code).toBe("UNKNOWN_FORMAT");
  expect(thrownBy(() => decompress(fixture("step"), { format: "headgate" })).code).toBe(
    "UNKNOWN_FORMAT",
  );
});

test("from, to, timestamps and maxPoints apply", () => {
  const bytes = compress(series(20), { format, blockSize: 8 });
  expect(decompress(bytes, { from: 300, to: 600, maxPoints: 6 })).toEqual(series(6, 5));
  expect(thrownBy(() => decompress(bytes, { maxPoints: 19 })).code).toBe("LIMIT_EXCEEDED");
  expect(thrownBy(() => decompress(fixture("nanoseconds"))).code).toBe("UNSAFE_TIMESTAMP");
});

test.each(["three_points_raw", "zlib_raw", "zstd_level19_raw"])(
  "every truncation of %s is an error at the cut",
  (name) => {
    const bytes = fixture(name);
    for (let offset = 0; offset < bytes.length; offset++) {
      expect(thrownBy(() => decompress(bytes.subarray(0, offset)))).toMatchObject({
        code: "TRUNCATED",
        offset,
      });
    }
  },
);

test("every flipped bit is an error, but in the fields that nothing protects", () => {
  const bytes = fixture("two_points");
  const versionZero = 9 * 8;
  for (const bit of bitsToFlip(bytes)) {
    const isTimeFlagsOrScale = bit >= 68 * 8 && bit < 84 * 8;
    if (isTimeFlagsOrScale || bit === versionZero) continue;
    expect(thrownBy(() => decompress(flipped(bytes, bit)))).toBeInstanceOf(DecodeError);
  }
  expect(decompress(flipped(bytes, versionZero))).toEqual(decompress(bytes));
});

test("good blocks come before a damaged one", async () => {
  const good = compress(series(5), { format });
  expect(await rescue([join(good, flipped(good, 8 * 120))])).toMatchObject({
    points: series(5),
    error: { code: "CORRUPT", offset: good.length },
  });
});

test.each([
  ["count", 12, 2 ** 23 + 1],
  ["payload", 16, 2 ** 27 + 1],
])("a huge %s is refused from the header alone", (_, at, size) => {
  const header = patchedBlock(fixture("step"), (view) => view.setUint32(at, size)).subarray(0, 80);
  expect(thrownBy(() => decompress(header)).code).toBe("LIMIT_EXCEEDED");
});
