import type { Bytes, DecodedColumns, DecodedPoint, OutputMode } from "../types.js";
import type { Timestamp, TimestampMode } from "../types.js";

/** One point of a named series. A bigint value is a signed 64-bit integer. */
export type Reading<T extends Timestamp | Date = number> = [
  series: string,
  timestamp: T,
  value: number | bigint,
];

/** A reading to encode. Its shape is checked at run time, so that an inferred array fits. */
export type ReadingInput = readonly (string | Timestamp | Date)[];

/** What an archive's encoder takes at a time: a reading, or an array of them. */
export type ArchiveChunk = ReadingInput | readonly ReadingInput[];

/** One block of a series as columns. Values that were written as bigints are a `BigInt64Array`. */
export interface SeriesColumns<M extends TimestampMode = "number"> {
  series: string;
  timestamps: DecodedColumns<M>["timestamps"];
  values: Float64Array<ArrayBuffer> | BigInt64Array<ArrayBuffer>;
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
