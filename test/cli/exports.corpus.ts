import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { corpusPath } from "../support/corpus.js";
import { readWith } from "./reading.js";

const read = (file) => readFileSync(corpusPath("cases", "series", "files", file));
const cases = JSON.parse(read("expected.json"));
const isTable = ({ file }) => !/\.(lp|json)$/.test(file);
const bySeries = (readings) => readings.toSorted(([a], [b]) => a.localeCompare(b));

test.each(cases.filter(isTable))("reads $file exactly", async ({ file, args, readings }) => {
  const expected = readings.map(([name, time, value]) => [
    name,
    BigInt(Date.parse(time) / 1000),
    Number(value),
  ]);
  expect(bySeries((await readWith(read(file), args)).readings)).toEqual(bySeries(expected));
});

test.each(cases.filter((each) => !isTable(each)))("names the format of $file", async (each) => {
  await expect(readWith(read(each.file), each.args)).rejects.toThrow(each.orAnErrorNaming);
});
