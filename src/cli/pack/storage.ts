import { createReadStream, createWriteStream, openSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { archiveDecode, archiveEncode, gorillaEncode, type Point } from "../../gorilla/index.js";
import type { TimeUnit } from "../../gorilla/types.js";
import { from, map, type Source } from "../../index.js";
import { quote } from "../parse/dialect.js";
import type { ParsedPoint } from "../parse/pass.js";
import { hasAny, peeking } from "../peek.js";
import { Digests } from "./digests.js";

type Pages = AsyncIterable<ParsedPoint[]>;

/**
 * Writes a file. Readings are asked for only as fast as the disk takes them.
 *
 * @param unit - Gives the unit of the timestamps, once the first page has been read.
 */
export async function store(pages: Pages, path: string, unit: () => TimeUnit): Promise<void> {
  const bytes = peeking(pages, hasAny, ([first], whole) =>
    first?.[0][0]
      ? from(whole).pipe(archiveEncode({ unit: unit() }))
      : encodeLoneSeries(whole, unit()),
  );
  await writeFile(bytes, path);
}

/** Resolves once the bytes are on the disk. */
export async function writeFile(bytes: AsyncIterable<Uint8Array>, path: string): Promise<void> {
  // Opening at once lets the caller remove the file as soon as this has failed.
  await pipeline(bytes, createWriteStream("", { fd: openSync(path, "w"), flush: true }));
}

/** A series without a name is a plain Gorilla file, which `decompress` reads too. */
function encodeLoneSeries(pages: Pages, unit: TimeUnit): Source<Uint8Array> {
  const pointOf = ([, timestamp, value]: ParsedPoint): Point<bigint> => [timestamp, Number(value)];
  return from(pages).pipe(
    map((page) => page.map(pointOf)),
    gorillaEncode({ unit }),
  );
}

/** Decodes a file, and fails unless it holds exactly the points that were read. */
export async function verify(
  path: string,
  expected: Digests,
  onPoints: (count: number) => void,
): Promise<void> {
  const found = new Digests();
  const decode = archiveDecode({ timestamps: "bigint", output: "columns" });
  for await (const block of from<Buffer>(createReadStream(path)).pipe(decode)) {
    const { series, timestamps, values } = block;
    timestamps.forEach((timestamp, i) => found.add([series, timestamp, values[i]]));
    onPoints(values.length);
  }
  const series = found.findDifference(expected);
  if (series === undefined) return;
  throw new Error(`the archive differs from the input${series && ` in ${quote(series)}`}`);
}
