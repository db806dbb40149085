import { DEFAULT_MAX_BYTES, DEFAULT_MAX_ESTIMATE } from "../helpers/limits.js";
import { checkLimit, checkOptionalFunction } from "../helpers/options.js";

/** How a buffer's limit in bytes was asked for. */
export interface ByteOptions<T> {
  maxBytes?: number;
  sizeOf?: (event: T) => number;
}

/** A buffer's limit in bytes, and what counts toward it. */
export interface ByteLimit<T> {
  readonly maxBytes: number;
  /** What one estimated byte of a string or object counts for. A byte chunk counts in full. */
  readonly estimateWeight: number;
  /** Whether the user chose it. Every event is then measured, where a default takes samples. */
  readonly isChosen: boolean;
  /** Whether the events are about to be copied, so that what they share counts for each of them. */
  readonly isCopied?: boolean;
  readonly sizeOf?: (event: T) => number;
}

/** For a buffer that pauses its source: 1 MiB of byte chunks, or 16 MiB of anything else. */
export const DEFAULT_BYTE_LIMIT: ByteLimit<unknown> = {
  maxBytes: DEFAULT_MAX_BYTES,
  estimateWeight: 1 / 16,
  isChosen: false,
};

/** For a limit that fails, drops or cuts, which an estimate must not reach unless the user says so. */
export function chunksOnly(maxBytes: number): ByteLimit<unknown> {
  return { maxBytes, estimateWeight: 0, isChosen: false };
}

/**
 * The default limit for each of several partitions. They hold 32 MiB of strings and objects in all,
 * or up to 128 MiB where that leaves each too little, since one that is full holds up the rest.
 */
export function sharedAmong(partitions: number): ByteLimit<unknown> {
  const totalMiB = Math.min(Math.max(2 * partitions, 32), 128);
  return { ...DEFAULT_BYTE_LIMIT, estimateWeight: Math.max(partitions / totalMiB, 1 / 16) };
}

/**
 * Checks the options, and returns the limit that they choose, or else `fallback`.
 *
 * @param prefix - Goes before an option's name in an error.
 */
export function byteLimit<T>(
  { maxBytes, sizeOf }: ByteOptions<T>,
  fallback: ByteLimit<T> = DEFAULT_BYTE_LIMIT,
  prefix = "",
): ByteLimit<T> {
  if (maxBytes === undefined && sizeOf === undefined) return fallback;
  const otherwise = fallback.isChosen
    ? fallback.maxBytes
    : Math.max(fallback.maxBytes, DEFAULT_MAX_ESTIMATE);
  return {
    maxBytes: checkLimit(`${prefix}maxBytes`, maxBytes === undefined ? otherwise : maxBytes),
    estimateWeight: 1,
    isChosen: true,
    sizeOf: checkOptionalFunction(`${prefix}sizeOf`, sizeOf) ?? fallback.sizeOf,
  };
}
