import { readFileSync } from "node:fs";
import { decompressColumns, inspect } from "headgate/gorilla";
import { expect, test } from "vitest";
import { FROZEN } from "./frozen.js";

const fixture = (name) => readFileSync(new URL(`fixtures/v1/${name}.gorilla`, import.meta.url));

test.each(Object.entries(FROZEN))("the version 1 file %s opens, whole", (name, [series]) => {
  const timestamps = series.timestamps instanceof BigInt64Array ? "bigint" : "number";
  const read = decompressColumns(fixture(name), { timestamps });
  expect([...read.timestamps]).toEqual([...series.timestamps]);
  expect([...read.values]).toEqual([...series.values]);
});

test("the version 1 files use every codec", () => {
  const blocks = Object.keys(FROZEN).flatMap((name) => inspect(fixture(name)).blocks);
  const names = blocks.flatMap(({ codecs }) => [codecs.timestamps, codecs.values]);
  expect(new Set(names)).toEqual(new Set(["gorilla", "deltas", "decimal", "dictionary", "binary"]));
});
