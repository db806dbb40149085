import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { describe } from "../../core/helpers/options.js";
import type { Source } from "../../core/source.js";
import { defer } from "../../operators/defer.js";
import type { DecodeError } from "../errors.js";
import type { OutputMode, Timestamp, TimestampMode } from "../types.js";
import type { SeriesBlock } from "./format/records.js";
import { ARCHIVE_READ_OPTIONS, type ArchiveReadOptions, archiveReadSettings } from "./options.js";
import { type Contents, isWanted } from "./reading/contents.js";
import { decodeBlocks } from "./reading/decode-blocks.js";
import type { RandomAccess } from "./reading/file.js";
import { FrameFetcher } from "./reading/frame-fetcher.js";
import type { DecodedSeries, SeriesColumns } from "./types.js";

/** One series of an archive. */
export interface SeriesInfo {
  readonly name: string;
  readonly points: number;
  /** Its least timestamp: a number if that is exact, else a bigint. */
  readonly from: Timestamp;
  /** Its greatest timestamp, likewise. */
  readonly to: Timestamp;
  /** Its share of the file, clocks and index included. The shares add up to the file's size. */
  readonly bytes: number;
}

/** What {@link openArchive} gives. It holds no connection, and never closes a file handle. */
export interface Archive {
  /** The series, in the order in which they first appeared. */
  readonly series: readonly SeriesInfo[];
  /** With `recover`, the fault at which reading stopped, if there was one. */
  readonly damage: DecodeError | undefined;
  /**
   * The points of one series, in the order they were written. Blocks are fetched as there is demand,
   * and only those between `from` and `to`. An unknown name throws `UNKNOWN_SERIES`.
   *
   * @example
   * ```ts
   * import { toArray } from "headgate";
   * import { compress, openArchive } from "headgate/gorilla";
   *
   * const archive = await openArchive(compress({ timestamps: [10, 20], values: [1.5, 2.5] }));
   * console.log(await toArray(archive.read("", { from: 20 }))); // => [ [ 20, 2.5 ] ]
   * ```
   */
  read<M extends TimestampMode = "number", O extends OutputMode = "points">(
    name: string,
    options?: ArchiveReadOptions<M, O>,
  ): Source<DecodedSeries<NoInfer<M>, NoInfer<O>>>;
}

export function archiveOf(file: RandomAccess, contents: Contents): Archive {
  return {
    series: listSeries(contents, file.size),
    damage: contents.damage,
    read<M extends TimestampMode, O extends OutputMode>(
      name: string,
      options: ArchiveReadOptions<M, O> = {},
    ) {
      warnOfUnknownOptions("archive.read", options, ARCHIVE_READ_OPTIONS);
      const settings = archiveReadSettings(options);
      const series = contents.series.get(name);
      if (!series) {
        throw new HeadgateError("UNKNOWN_SERIES", `The archive has no series ${describe(name)}`);
      }
      const blocks = defer<SeriesBlock>(async function* ({ signal }) {
        const fetcher = new FrameFetcher(file, signal);
        for (const stretch of series.stretches) {
          if (isWanted(stretch, settings)) yield* stretch.blocks(fetcher, settings);
        }
      });
      const decode = decodeBlocks<unknown>(settings, ({ timestamps, values }) =>
        settings.output === "columns" ? [{ timestamps, values }] : pointsOf(timestamps, values),
      );
      return decode(blocks) as Source<DecodedSeries<M, O>>;
    },
  };
}

/** Spreads the bytes that belong to no series over all, in proportion. */
function listSeries({ series }: Contents, size: number): SeriesInfo[] {
  let total = 0;
  for (const { bytes } of series.values()) total += bytes;
  let counted = 0;
  const shareSoFar = (): number => Math.round(size * (counted / (total || 1)));
  return Array.from(series.values(), ({ name, points, min, max, bytes }) => {
    const before = shareSoFar();
    counted += bytes;
    return {
      name,
      points,
      from: toTimestamp(min),
      to: toTimestamp(max),
      bytes: shareSoFar() - before,
    };
  });
}

function toTimestamp(timestamp: bigint): Timestamp {
  return Number.isSafeInteger(Number(timestamp)) ? Number(timestamp) : timestamp;
}

function* pointsOf(
  timestamps: SeriesColumns<TimestampMode>["timestamps"],
  values: SeriesColumns["values"],
): Generator<[Timestamp, number | bigint]> {
  for (let i = 0; i < values.length; i++) yield [timestamps[i], values[i]];
}
