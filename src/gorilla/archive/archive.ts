import type { Source } from "../../core/source.js";
import type { DecodeError } from "../errors.js";
import type { OutputMode, Timestamp, TimestampMode, TimeUnit } from "../types.js";
import type { ArchiveReadOptions, SummarizeOptions } from "./options.js";
import type { Bucket, DecodedReading, DecodedSeries, SkippedBytes } from "./types.js";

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
  /** The unit of its timestamps, if the file stores one. Joined files are read in their finest. */
  readonly unit: TimeUnit | undefined;
  /** With `recover`, the first fault in the file, if there is one. */
  readonly damage: DecodeError | undefined;
  /** With `recover`, each part of the file that could not be read or used, in order. */
  readonly skipped: readonly SkippedBytes[];
  /**
   * The readings of several series, in the order of the file: each series keeps its own order. A
   * frame that they share is fetched once.
   *
   * @example
   * ```ts
   * import { from, toArray } from "headgate";
   * import { archiveEncode, openArchive } from "headgate/gorilla";
   *
   * const readings = from(["a", "b", "c"].map((name, n) => [name, 60, n]));
   * const archive = await openArchive(new Blob(await toArray(readings.pipe(archiveEncode()))));
   * console.log(await toArray(archive.read(["a", "c"]))); // => [ [ 'a', 60, 0 ], [ 'c', 60, 2 ] ]
   * ```
   */
  read<M extends TimestampMode = "number", O extends OutputMode = "points">(
    names: readonly string[],
    options?: ArchiveReadOptions<M, O>,
  ): Source<DecodedReading<NoInfer<M>, NoInfer<O>>>;
  /**
   * The points of one series, in the order they were written. Blocks are fetched as there is demand,
   * and only those between `from` and `to`. An unknown name throws `UNKNOWN_SERIES`.
   *
   * A read fetches at least one frame of about 4 KiB and one page of the index, and sometimes a
   * second frame with timestamps that several series share.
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
  /**
   * The count, minimum, maximum and mean of a series in each of `buckets` equal spans between `from`
   * and `to`, for a plot. It holds one block at a time, and leaves out values that are NaN.
   * Integer values are rounded to floats. Every block in the range is fetched and decoded.
   *
   * @example
   * ```ts
   * import { compress, openArchive } from "headgate/gorilla";
   *
   * const file = compress({ timestamps: [0, 20, 40, 60], values: [1, 3, 5, 9] });
   * const [, late] = await (await openArchive(file)).summarize("", { buckets: 2 });
   * console.log(late); // => { start: 30, count: 2, min: 5, max: 9, mean: 7 }
   * ```
   */
  summarize<M extends TimestampMode = "number">(
    name: string,
    options: SummarizeOptions<M>,
  ): Promise<Bucket<NoInfer<M>>[]>;
}
