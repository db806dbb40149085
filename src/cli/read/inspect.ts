import { batch, from, map, writeTo } from "../../index.js";
import { FLAG, onlyInput, readArguments } from "../arguments.js";
import { rounded, tableLines } from "../text.js";
import { toJson } from "./formats.js";
import { Outlines } from "./outline.js";
import { READ_HELP, READ_OPTIONS, type SeriesReader, withReader } from "./reader.js";

const USAGE = `Usage: headgate inspect [options] FILE|URL

Lists each series of an archive, with its points, range, size and shape.

  --json                  write JSON instead of a table
${READ_HELP}`;

const HEADINGS = ["Series", "Points", "From", "To", "Min", "Max", "B/point", "Shape"];

type Summary = ReturnType<typeof summarize>;

export async function inspect(args: string[]): Promise<void> {
  const { values, positionals } = readArguments(args, { ...READ_OPTIONS, json: FLAG });
  if (values.help) return console.log(USAGE);

  await withReader(onlyInput(positionals), values, async (reader) => {
    const outlines = new Outlines(reader.series);
    for await (const block of reader.blocks()) outlines.add(block);
    const text = from((values.json ? asJson : asTable)(reader, outlines)).pipe(
      batch({ size: 500 }),
      map((pieces) => pieces.join("")),
    );
    await writeTo(text, process.stdout, { preventClose: true, preventAbort: true });
  });
}

// The text is made a series at a time, since all of it may take more memory than the archive.

function* asJson(reader: SeriesReader, outlines: Outlines): Generator<string> {
  yield toJson({ unit: reader.clock.unit, ...totalsOf(reader), series: [] }).slice(0, -2);
  for (let i = 0; i < reader.series.length; i++) {
    yield `${i > 0 ? "," : ""}${toJson(summarize(reader, outlines, i))}`;
  }
  yield "]}\n";
}

function* asTable(reader: SeriesReader, outlines: Outlines): Generator<string> {
  const { length } = reader.series;
  function* rows(): Generator<string[]> {
    yield HEADINGS;
    for (let i = 0; i < length; i++) yield cellsOf(summarize(reader, outlines, i));
  }
  for (const line of tableLines(rows, ["Series", "From", "To", "Shape"])) yield `${line}\n`;
  const { points, bytes } = totalsOf(reader);
  yield `\n${length} series, ${points} points, ${bytes} bytes\n`;
}

function totalsOf({ series }: SeriesReader): { points: number; bytes: number } {
  const sum = (key: "points" | "bytes") => series.reduce((total, each) => total + each[key], 0);
  return { points: sum("points"), bytes: sum("bytes") };
}

function summarize({ series, clock }: SeriesReader, outlines: Outlines, index: number) {
  const { name, points, from, to, bytes } = series[index];
  return {
    name,
    points,
    from: clock.format(BigInt(from)),
    to: clock.format(BigInt(to)),
    ...outlines.extremes(index),
    bytes,
    bytesPerPoint: bytes / points,
    sparkline: outlines.sparkline(index),
  };
}

function cellsOf({
  name,
  points,
  from,
  to,
  min,
  max,
  bytesPerPoint,
  sparkline,
}: Summary): string[] {
  const extremes = [min, max].map((value) => (value === null ? "-" : rounded(value)));
  const size = bytesPerPoint.toFixed(2);
  return [name || "(unnamed)", String(points), from, to, ...extremes, size, sparkline];
}
