import { type FileHandle, open } from "node:fs/promises";
import { archiveDecode, openArchive } from "../../gorilla/index.js";
import type { SeriesColumns, SeriesInfo } from "../../gorilla/index.js";
import { from } from "../../index.js";
import { choose, FLAG, TEXT, TEXTS } from "../arguments.js";
import { explain, fail, UsageError } from "../errors.js";
import { locate } from "../input.js";
import { InputError, quote, UNIT_NAMES } from "../parse/dialect.js";
import { Progress } from "../progress.js";
import { Calendar } from "./clock.js";

/** The options that `unpack` and `inspect` share. */
export const READ_OPTIONS = { series: TEXTS, epoch: TEXT, recover: FLAG };
export const READ_HELP = `  --series NAME           only this series; may be repeated
  --epoch s|ms|us|ns      the timestamps' unit (default: as the file's name or their size shows)
  --recover               read the whole blocks of a file that is cut short or damaged
  -q, --quiet             show no progress
  -h, --help              show this text`;

interface SelectOptions {
  series?: string[];
  epoch?: string;
  recover?: boolean;
  quiet?: boolean;
}

export type DecodedBlock = SeriesColumns<"bigint">;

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
  const epoch = choose("epoch", options.epoch, UNIT_NAMES);
  const progress = new Progress(options);
  progress.begin(`Reading ${argument}`);
  let file: FileHandle | URL | undefined;
  try {
    const input = await locate(argument);
    file = input.location instanceof URL ? input.location : await open(input.location);
    const archive = await openArchive(file, { recover: options.recover });
    const series = select(archive.series, options.series);

    async function* bySeries(range: object): AsyncGenerator<DecodedBlock> {
      for (const { name } of series) {
        for await (const columns of archive.read(name, { ...AS_COLUMNS, ...range })) {
          yield { series: name, ...columns };
        }
      }
    }

    await use({
      series,
      clock: new Calendar(epoch, input.fileName, archive.series),
      async *blocks(range = {}) {
        // Series share frames, so one pass over the file is the quickest way to all of them.
        const isWhole = !options.series && range.from === undefined && range.to === undefined;
        const blocks =
          isWhole && !archive.damage
            ? from(input.bytes()).pipe(archiveDecode(AS_COLUMNS))
            : bySeries(range);
        for await (const block of blocks) {
          progress.add(block.values.length);
          yield block;
        }
      },
    });
    if (archive.damage) throw archive.damage;
  } catch (error) {
    if (error instanceof UsageError) throw error;
    fail(explain(argument, error));
  } finally {
    progress.stop();
    if (!(file instanceof URL)) await file?.close();
  }
}

function select(all: readonly SeriesInfo[], names: string[] | undefined): readonly SeriesInfo[] {
  if (!names) return all;
  return [...new Set(names)].map((wanted) => {
    const found = all.find(({ name }) => name === wanted);
    if (found) return found;
    throw new InputError(`no series is named ${quote(wanted)}. List them with headgate inspect`);
  });
}
