import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { HeadgateError } from "../../core/helpers/errors.js";
import { checkSignal, describe } from "../../core/helpers/options.js";
import type { Source } from "../../core/source.js";
import { defer } from "../../operators/defer.js";
import { from } from "../../sources/from.js";
import { checkOutput, READ_OPTIONS, type ReadSettings } from "../options.js";
import { Timeline } from "../timeline.js";
import type { OutputMode, TimestampMode } from "../types.js";
import { rangeIn, toTimestamp } from "../units.js";
import type { Archive, SeriesInfo } from "./archive.js";
import { ARCHIVE_READ_OPTIONS, type ArchiveReadOptions, archiveReadSettings } from "./options.js";
import type { SummarizeOptions } from "./options.js";
import type { Contents, ListedSeries } from "./reading/contents.js";
import { decodePoints, decodeReadings } from "./reading/decode-series.js";
import type { RandomAccess } from "./reading/file.js";
import { FrameFetcher } from "./reading/frame-fetcher.js";
import { checkBuckets, spanOf, summarize } from "./summarize.js";
import type { Bucket, SkippedBytes } from "./types.js";

export function archiveOf(
  file: RandomAccess,
  contents: Contents,
  skipped: readonly SkippedBytes[],
): Archive {
  function find(name: string): ListedSeries {
    const series = contents.series.get(name);
    if (series) return series;
    throw new HeadgateError("UNKNOWN_SERIES", `The archive has no series ${describe(name)}`);
  }

  /** The options decide the type of the events, which the overloads of `Archive` spell out. */
  function read<T>(
    wanted: readonly ListedSeries[],
    settings: ReadSettings,
    decode: typeof decodePoints,
    output: OutputMode,
  ): Source<T> {
    return defer(({ signal }) => {
      const timeline = new Timeline(settings, contents.unit);
      const blocks = contents.blocks(wanted, timeline, new FrameFetcher(file, signal));
      return from(blocks).pipe(decode(() => timeline, output));
    }) as Source<T>;
  }

  return {
    series: listSeries(contents, file.size),
    unit: contents.unit,
    damage: skipped.at(0)?.reason,
    skipped,
    read<T>(names: string | readonly string[], options: ArchiveReadOptions = {}): Source<T> {
      warnOfUnknownOptions("archive.read", options, ARCHIVE_READ_OPTIONS);
      const settings = archiveReadSettings(options);
      const output = checkOutput(options.output);
      return Array.isArray(names)
        ? read(names.map(find), settings, decodeReadings, output)
        : read([find(names as string)], settings, decodePoints, output);
    },
    async summarize<M extends TimestampMode>(name: string, options: SummarizeOptions<M>) {
      const known = { ...READ_OPTIONS, buckets: true, signal: true } as const;
      warnOfUnknownOptions("archive.summarize", options, known);
      const settings = archiveReadSettings(options);
      const [buckets, signal] = [checkBuckets(options.buckets), checkSignal(options.signal)];
      const series = find(name);
      const { unit, settings: bounds } = new Timeline(settings, contents.unit);
      const span = spanOf(bounds, rangeIn(series, contents.unit, unit));
      const summary = summarize(span, { buckets, bigint: settings.bigint, signal }, (timestamps) =>
        read([series], { ...settings, bigint: timestamps === "bigint" }, decodePoints, "columns"),
      );
      return summary as Promise<Bucket<M>[]>;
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
