import type { DecodeError } from "../errors.js";
import type { Bytes, ColumnsInput, DecodedColumns, DecodedPoint, OutputMode } from "../types.js";
import type { Timestamp, TimestampMode, TimeUnit } from "../types.js";

/** One point of a named series. A bigint value is a signed 64-bit integer. */
export type Reading<T extends Timestamp | Date = number> = [
  series: string,
  timestamp: T,
  value: number | bigint,
];

/** A reading to encode. Its shape is checked at run time, so that an inferred array fits. */
export type ReadingInput = readonly (string | Timestamp | Date)[];

/** Columns to encode as a part of the named series, or else of the series `""`. */
export interface SeriesColumnsInput extends ColumnsInput {
  readonly series?: string;
}

/** What an archive's encoder takes at a time: a reading, an array of them, or columns. */
export type ArchiveChunk = ReadingInput | readonly ReadingInput[] | SeriesColumnsInput;

/** One block of a series as columns. Values that were written as bigints are a `BigInt64Array`. */
export interface SeriesColumns<M extends TimestampMode = "number"> {
  series: string;
  timestamps: DecodedColumns<M>["timestamps"];
  values: Float64Array<ArrayBuffer> | BigInt64Array<ArrayBuffer>;
  /** The unit of the timestamps, where it is known. */
  unit?: TimeUnit;
}

/** The values of a series in one span of time. Without any, the last three figures are NaN. */
export interface Bucket<M extends TimestampMode = "number"> {
  /** The first timestamp of the span, which ends where the next starts. */
  start: DecodedPoint<M>[0];
  count: number;
  min: number;
  max: number;
  mean: number;
}

/** A part of a file that could not be read. It is empty where a writer died between two frames. */
export interface SkippedBytes {
  readonly start: number;
  /** The offset just after it. */
  readonly end: number;
  readonly reason: DecodeError;
}

/** What an archive's decoder emits under the options `timestamps` (`M`) and `output` (`O`). */
export type DecodedReading<M extends TimestampMode, O extends OutputMode> = O extends "columns"
  ? SeriesColumns<M>
  : Reading<DecodedPoint<M>[0]>;

/** What `archive.read` emits under the options `timestamps` (`M`) and `output` (`O`). */
export type DecodedSeries<M extends TimestampMode, O extends OutputMode> = O extends "columns"
  ? Omit<SeriesColumns<M>, "series">
  : [timestamp: DecodedPoint<M>[0], value: number | bigint];

/** What `openArchive` needs of a `FileHandle` from `node:fs/promises`. */
export interface FileHandleLike {
  stat(): Promise<{ size: number }>;
  read(
    buffer: Uint8Array,
    offset: number,
    length: number,
    position: number,
  ): Promise<{ bytesRead: number }>;
}

/** Where an archive is. A string is a URL, and `getFile` is that of a browser's file handle. */
export type ArchiveInput =
  Bytes | Blob | FileHandleLike | { getFile(): Promise<Blob> } | URL | string;
