import { DEFAULT_MAX_BYTES, DEFAULT_MAX_ESTIMATE } from "../limits.js";
import { checkLimit, checkOptionalFunction } from "../options.js";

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

/** The default limit for each of several buffers that should together hold what two would. */
export function sharedAmong(buffers: number): ByteLimit<unknown> {
  return { ...DEFAULT_BYTE_LIMIT, estimateWeight: Math.max(buffers / 2, 1) / 16 };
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
