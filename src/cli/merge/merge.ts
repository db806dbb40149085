import { basename, dirname, resolve } from "node:path";
import { archiveEncode } from "../../gorilla/index.js";
import type { TimeUnit } from "../../gorilla/types.js";
import { finestUnit, TIME_UNITS } from "../../gorilla/units.js";
import { from } from "../../index.js";
import { choose, readArguments, TEXT } from "../arguments.js";
import { explain, fail, UsageError, warn } from "../errors.js";
import { OutputFolder } from "../pack/output.js";
import { writeFile } from "../pack/storage.js";
import { InputError } from "../parse/dialect.js";
import { Progress } from "../progress.js";
import { blocksIn, type DecodedBlock } from "../read/blocks.js";
import { printable } from "../text.js";
import { Copier } from "./copy.js";
import { survey, type SurveyedInput } from "./survey.js";

const USAGE = `Usage: headgate merge [options] FILE|URL... --out FILE

Joins Gorilla files into one indexed archive, in the order given. Of a damaged file it keeps every
intact block and reports the rest, so it also repairs one file.

  --out FILE          the archive to write, which may be one of the inputs
  --unit s|ms|us|ns   the unit to store (default: the finest of the inputs)
  --epoch s|ms|us|ns  the unit of inputs that store none (default: as their names or times show)
  -q, --quiet         show no progress
  -h, --help          show this text`;

export async function merge(args: string[]): Promise<void> {
  const { values, positionals } = readArguments(args, { out: TEXT, unit: TEXT, epoch: TEXT });
  if (values.help) return console.log(USAGE);
  if (positionals.length === 0) throw new UsageError("expected a file or URL");
  if (!values.out) throw new UsageError("expected --out FILE");
  const epoch = choose("epoch", values.epoch, TIME_UNITS);
  const asked = choose("unit", values.unit, TIME_UNITS);
  const progress = new Progress(values);
  /** What a failure is reported for. */
  let current = values.out;

  async function* columnsOf(inputs: SurveyedInput[], copier: Copier): AsyncGenerator<DecodedBlock> {
    for (const input of inputs) {
      progress.begin(`Merging ${(current = input.argument)}`);
      for await (const block of copier.read(input)) {
        progress.add(block.values.length);
        yield block;
      }
    }
  }

  try {
    const inputs: SurveyedInput[] = [];
    for (current of positionals) {
      progress.begin(`Checking ${current}`);
      inputs.push(await survey(current, epoch));
    }
    const unit = asked ?? finestUnit(inputs.flatMap(({ stored, assumed }) => [stored, assumed]));
    for (const { argument, lacksUnit, assumed } of inputs) {
      current = argument;
      if (lacksUnit && unit && !assumed) throw new InputError("stores no unit. Pass --epoch");
      if (assumed && !epoch) warn(`${argument}: stores no unit, and is taken to be in ${assumed}`);
    }
    const path = resolve((current = values.out));
    const output = new OutputFolder(dirname(path));
    const [draft, copier] = [output.draft(), new Copier(unit)];
    await writeFile(from(columnsOf(inputs, copier)).pipe(archiveEncode({ unit })), draft);
    current = values.out;
    await checkCount(draft, copier.points);
    const { bytes, hasReplaced } = output.moveTo(draft, basename(path));
    const verb = hasReplaced ? "Replaced" : "Wrote";
    console.log(`${verb} ${printable(path)}\n${summary(copier.points, bytes, unit)}`);
  } catch (error) {
    fail(explain(current, error));
  } finally {
    progress.stop();
  }
}

/** Reads the new file back, which verifies every checksum. */
async function checkCount(location: string, expected: number): Promise<void> {
  let points = 0;
  for await (const { count } of blocksIn({ location })) points += count;
  if (points !== expected) throw new Error(`holds ${points} points instead of ${expected}`);
}

function summary(points: number, bytes: number, unit: TimeUnit | undefined): string {
  return `${points} points, ${bytes} bytes, ${unit ? `unit ${unit}` : "no unit"}`;
}
