import { readdirSync, readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { compress, decompress } from "headgate/gorilla";
import { expect, test } from "vitest";
import { corpusPath } from "../support/corpus.js";

test.each([
  ["gorilla", 4],
  ["auto", 1.65],
])("with %s, the NAB series return unchanged from %f bytes a point or less", (codec, limit) => {
  let [count, size] = [0, 0];
  for (const name of readdirSync(corpusPath("data/nab")).filter((name) => name.endsWith(".csv"))) {
    const points = parse(readFileSync(corpusPath("data/nab", name)), { from: 2 }).map(
      ([time, value]) => [Date.parse(`${time.replace(" ", "T")}Z`) / 1000, Number(value)],
    );
    const bytes = compress(points, { codec });
    expect(decompress(bytes)).toEqual(points);
    count += points.length;
    size += bytes.length;
  }
  expect(count).toBe(170_747);
  expect(size / count).toBeLessThanOrEqual(limit);
});
