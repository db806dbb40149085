import { FLAG, onlyInput, readArguments } from "../arguments.js";
import { rounded, table } from "../text.js";
import type { Calendar } from "./clock.js";
import { toJson } from "./formats.js";
import { Outline } from "./outline.js";
import { READ_HELP, READ_OPTIONS, withReader } from "./reader.js";

const USAGE = `Usage: headgate inspect [options] FILE|URL

Lists each series of an archive, with its points, range, size and shape.

  --json                  write JSON instead of a table
${READ_HELP}`;

const HEADINGS = ["Series", "Points", "From", "To", "Min", "Max", "B/point", "Shape"];

type Summary = ReturnType<typeof summarize>;

export async function inspect(args: string[]): Promise<void> {
  const { values, positionals } = readArguments(args, { ...READ_OPTIONS, json: FLAG });
  if (values.help) return console.log(USAGE);

  await withReader(onlyInput(positionals), values, async ({ series, clock, blocks }) => {
    const outlines = new Map(series.map((each) => [each.name, new Outline(each)]));
    for await (const block of blocks()) outlines.get(block.series)?.add(block);
    const summaries = Array.from(outlines.values(), (outline) => summarize(outline, clock));
    const sum = (key: "points" | "bytes") => series.reduce((total, each) => total + each[key], 0);
    const [points, bytes] = [sum("points"), sum("bytes")];
    if (values.json) {
      return console.log(toJson({ unit: clock.unit, points, bytes, series: summaries }));
    }
    const rows = table([HEADINGS, ...summaries.map(cellsOf)], ["Series", "From", "To", "Shape"]);
    console.log(`${rows.join("\n")}\n\n${series.length} series, ${points} points, ${bytes} bytes`);
  });
}

function summarize(outline: Outline, clock: Calendar) {
  const { name, points, from, to, bytes } = outline.series;
  return {
    name,
    points,
    from: clock.format(BigInt(from)),
    to: clock.format(BigInt(to)),
    min: outline.min ?? null,
    max: outline.max ?? null,
    bytes,
    bytesPerPoint: bytes / points,
    sparkline: outline.sparkline(),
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
