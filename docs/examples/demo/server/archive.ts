import { from, toArray } from "headgate";
import { archiveEncode, type Reading } from "headgate/gorilla";
import { generateSeries } from "headgate/testing";

const SERIES_OF_EACH_KIND = 15;
const FOUR_WEEKS = { count: 4 * 7 * 24 * 60, interval: 60_000 };

const kinds = [
  ["Temperature", "temperature"],
  ["Server load", "server-metrics"],
  ["Tank level", "industrial-sensor"],
  ["Share price", "stock-prices"],
] as const;

function* readingsBySeries(): Generator<Reading[]> {
  for (const [label, kind] of kinds) {
    for (let seed = 1; seed <= SERIES_OF_EACH_KIND; seed++) {
      const name = `${label} ${seed}`;
      const points = generateSeries(kind, { ...FOUR_WEEKS, seed });
      yield points.map(([timestamp, value]) => [name, timestamp, value]);
    }
  }
}

/** A reader fetches whole blocks, so these are short, to suit a narrow zoom. */
export async function generateArchive(): Promise<Buffer> {
  const chunks = from(readingsBySeries()).pipe(archiveEncode({ blockSize: 4096, unit: "ms" }));
  return Buffer.concat(await toArray(chunks));
}
