import { DecodeError, openArchive } from "../../gorilla/index.js";
import type { Archive, SeriesInfo } from "../../gorilla/index.js";
import type { TimeUnit } from "../../gorilla/types.js";
import { TIME_UNITS } from "../../gorilla/units.js";
import { onWarning, tap } from "../../index.js";
import { choose, FLAG, TEXT, TEXTS } from "../arguments.js";
import { explain, fail, UsageError, warn } from "../errors.js";
import { locate, RETRY } from "../input.js";
import { InputError, quote } from "../parse/dialect.js";
import { Progress } from "../progress.js";
import { archiveInput } from "./archive-input.js";
import { blocksIn, type DecodedBlock, decodedIn } from "./blocks.js";
import { Calendar, guessUnit } from "./clock.js";
import { DamageReport } from "./damage-report.js";

/** The options that `unpack` and `inspect` share. */
export const READ_OPTIONS = { series: TEXTS, epoch: TEXT, recover: FLAG };
export const READ_HELP = `  --series NAME           only this series; may be repeated
  --epoch s|ms|us|ns      the unit of a file that stores none (default: as its name or times show)
  --recover               read every intact block of a damaged file, and report the rest
  -q, --quiet             show no progress
  -h, --help              show this text`;

interface SelectOptions {
  series?: string[];
  epoch?: string;
  recover?: boolean;
  quiet?: boolean;
}

/** The chosen series of an open archive. */
export interface SeriesReader {
  series: readonly SeriesInfo[];
  clock: Calendar;
  blocks(range?: { from?: bigint; to?: bigint }): AsyncIterable<DecodedBlock>;
}

const AS_COLUMNS = { timestamps: "bigint", output: "columns" } as const;

/** Opens an archive for `use`, shows progress, and reports any fault under the archive's name. */
export async function withReader(
  argument: string,
  options: SelectOptions,
  use: (reader: SeriesReader) => Promise<void>,
): Promise<void> {
  const epoch = choose("epoch", options.epoch, TIME_UNITS);
  const progress = new Progress(options);
  progress.begin(`Reading ${argument}`);
  const stopListening = onWarning(({ code, message }) => {
    warn(`${argument}: ${code === "UNIT_UNKNOWN" ? PARTLY_WITHOUT_UNIT : message}`);
  });
  try {
    const { fileName, location } = await locate(argument);
    const { input, close } = await archiveInput({ location });
    try {
      const archive = await openArchive(input, { recover: options.recover, retry: RETRY });
      const series = select(archive.series, options.series);
      const latest = archive.series.reduce((most, { to }) => Math.max(most, Number(to)), 0);
      const unit = storedUnit(archive, epoch, argument) ?? epoch ?? guessUnit(fileName, latest);
      const names = series.map(({ name }) => name);
      await use({
        series,
        clock: new Calendar(unit ?? "s", latest),
        blocks(range = {}) {
          // One pass over the file also verifies the frames that a read by the index has no use for.
          const isWhole = !options.series && range.from === undefined && range.to === undefined;
          const blocks =
            isWhole && !options.recover
              ? decodedIn(archive.unit, blocksIn({ location }))
              : archive.read(names, { ...AS_COLUMNS, ...range });
          return blocks.pipe(tap(({ values }) => progress.add(values.length)));
        },
      });
      const damage = new DamageReport();
      for (const skipped of archive.skipped) damage.add(skipped);
      for (const line of damage.lines(argument)) fail(line);
    } finally {
      await close();
    }
  } catch (error) {
    if (error instanceof UsageError) throw error;
    const problem = explain(argument, error);
    const isDamage = error instanceof DecodeError && error.code === "CORRUPT";
    const mayRecover = isDamage && !options.recover && !problem.includes("--recover");
    fail(mayRecover ? `${problem} (Pass --recover to read its intact blocks.)` : problem);
  } finally {
    stopListening();
    progress.stop();
  }
}

const PARTLY_WITHOUT_UNIT =
  "a part of it stores no unit, and is taken to be in the unit of the rest. " +
  "If it is not, convert the file with headgate merge --epoch";

function storedUnit(
  { unit }: Archive,
  epoch: TimeUnit | undefined,
  file: string,
): TimeUnit | undefined {
  if (unit && epoch && unit !== epoch) {
    warn(`${file}: --epoch ${epoch} is ignored, since the file says that its unit is ${unit}`);
  }
  return unit;
}

function select(all: readonly SeriesInfo[], names: string[] | undefined): readonly SeriesInfo[] {
  if (!names) return all;
  return [...new Set(names)].map((wanted) => {
    const found = all.find(({ name }) => name === wanted);
    if (found) return found;
    throw new InputError(`no series is named ${quote(wanted)}. List them with headgate inspect`);
  });
}
