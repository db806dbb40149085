import { from, toArray } from "headgate";
import { isoTime } from "../../src/cli/iso-time.js";
import { readPackOptions } from "../../src/cli/pack/options.js";
import { Dialect } from "../../src/cli/parse/dialect.js";
import { Pass } from "../../src/cli/parse/pass.js";

/** Reads a body in chunks of a few bytes, so that every token is cut somewhere. */
export function parse(body, selection = {}, dialect = new Dialect()) {
  const bytes = Buffer.from(body);
  const chunks = Array.from({ length: bytes.length / 7 + 1 }, (_, i) =>
    bytes.subarray(i * 7, i * 7 + 7),
  );
  return Pass.repeat(dialect, async (pass) => ({
    readings: (await toArray(pass.read(from(chunks), selection))).flat(),
    warnings: pass.warnings(),
    reading: pass.describeTimes(),
  }));
}

/** Reads a body with `pack`'s options, which are parted by spaces unless they are in an array. */
export async function readWith(body, args = "") {
  const list = typeof args === "string" ? args.split(" ").filter(Boolean) : args;
  const { selection, conventions } = readPackOptions(list);
  const dialect = new Dialect(conventions);
  const { readings, ...rest } = await parse(body, selection, dialect);
  const times = readings.map(([, time]) => isoTime(time, dialect.unit).replace(/(:00)?Z$/, ""));
  const points = readings.map(([name, , value], i) => `${name} ${times[i]} ${value}`.trimStart());
  return { ...rest, readings, times, points, unit: dialect.unit };
}
