import { writeTo } from "../../index.js";
import { choose, onlyInput, readArguments, TEXT } from "../arguments.js";
import type { DecodedBlock } from "./blocks.js";
import { type PointFormat, FORMATS } from "./formats.js";
import { READ_HELP, READ_OPTIONS, withReader } from "./reader.js";

const USAGE = `Usage: headgate unpack [options] FILE|URL

Writes an archive's points to standard output. TIME is a date such as 2015-03-04T10:00:00Z, or an
epoch number.

  --format csv|ndjson     what to write (default: csv)
  --timestamps iso|epoch  dates in UTC, or the numbers as stored (default: iso)
  --from TIME             leave out earlier points
  --to TIME               leave out later points
${READ_HELP}`;

/** A block may hold a million points, whose text should not be in memory at once. */
const CHUNK_LENGTH = 1 << 16;

interface Style {
  format: PointFormat;
  hasNames: boolean;
  timeOf(timestamp: bigint): string | bigint;
}

export async function unpack(args: string[]): Promise<void> {
  const own = { format: TEXT, timestamps: TEXT, from: TEXT, to: TEXT };
  const { values, positionals } = readArguments(args, { ...READ_OPTIONS, ...own });
  if (values.help) return console.log(USAGE);
  const format = FORMATS[choose("format", values.format, ["csv", "ndjson"]) ?? "csv"];
  const asNumbers = choose("timestamps", values.timestamps, ["iso", "epoch"]) === "epoch";
  // On a terminal, the points themselves show the progress.
  const quiet = values.quiet || process.stdout.isTTY;

  await withReader(onlyInput(positionals), { ...values, quiet }, ({ series, clock, blocks }) => {
    const text = textOf(blocks(clock.range(values.from, values.to)), {
      format,
      hasNames: series.some(({ name }) => name !== ""),
      timeOf: (timestamp) => (asNumbers ? timestamp : clock.format(timestamp)),
    });
    return writeTo(text, process.stdout, { preventClose: true, preventAbort: true });
  });
}

async function* textOf(blocks: AsyncIterable<DecodedBlock>, style: Style): AsyncGenerator<string> {
  const { format, hasNames, timeOf } = style;
  yield format.header(hasNames);
  for await (const { series, timestamps, values } of blocks) {
    const prefix = format.prefix(hasNames ? series : undefined);
    let chunk = "";
    for (let i = 0; i < values.length; i++) {
      chunk += prefix + format.rest(timeOf(timestamps[i]), values[i]);
      if (chunk.length < CHUNK_LENGTH && i < values.length - 1) continue;
      yield chunk;
      chunk = "";
    }
  }
}
