import { readdirSync, readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { from, toArray } from "headgate";
import { archiveEncode, compress, openArchive } from "headgate/gorilla";
import { expect, test } from "vitest";
import { corpusPath } from "../../support/corpus.js";
import { bySeries, countingHandle, encode, openAndRead } from "./support.js";

const nab = readdirSync(corpusPath("data/nab"))
  .filter((file) => file.endsWith(".csv"))
  .map((file) => ({
    name: file.slice(0, -4),
    points: parse(readFileSync(corpusPath("data/nab", file)), { from: 2 }).map(([time, value]) => [
      Date.parse(`${time.replace(" ", "T")}Z`) / 1000,
      Number(value),
    ]),
  }));

test("the NAB series, interleaved, take at most 1.1 times their separate files", async () => {
  expect(nab).toHaveLength(24);
  const readings = nab
    .flatMap(({ name, points }) => points.map((point, row) => ({ row, reading: [name, ...point] })))
    .sort((a, b) => a.row - b.row)
    .map(({ reading }) => reading);
  const bytes = await encode(readings);
  expect(await openAndRead(bytes)).toEqual(bySeries(readings));
  const separate = nab.reduce((sum, { points }) => sum + compress(points).length, 0);
  expect(bytes.length / separate).toBeLessThanOrEqual(1.1);
});

test("one hour of one series, among 1,000 of 5,000 points, reads under 2% of the file", async () => {
  const valueOf = (series, row) => {
    const { points } = nab[series % nab.length];
    return points[(row + series) % points.length][1];
  };
  const names = Array.from({ length: 1000 }, (_, i) => `sensor ${i}`);
  function* rows() {
    for (let row = 0; row < 5000; row++) {
      yield names.map((name, i) => [name, 60 * row, valueOf(i, row)]);
    }
  }
  const bytes = Buffer.concat(await toArray(from(rows()).pipe(archiveEncode())));
  for (let series = 0; series < 1000; series += 7) {
    const first = (series * 37) % 4940;
    const handle = countingHandle(bytes);
    const archive = await openArchive(handle);
    const hour = archive.read(names[series], { from: 60 * first, to: 60 * (first + 59) });
    expect(await toArray(hour)).toEqual(
      Array.from({ length: 60 }, (_, i) => [60 * (first + i), valueOf(series, first + i)]),
    );
    expect(handle.bytesRead / bytes.length).toBeLessThan(0.02);
  }
});
