import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { concatBytes } from "../core/helpers/bytes.js";
import { COMPRESS_OPTIONS, type CompressOptions, writeSettings } from "./options.js";
import { SeriesEncoder } from "./series-encoder.js";
import type { ColumnsInput, PointInput } from "./types.js";

/**
 * Compresses a series without loss. Timestamps are safe integers, signed 64-bit bigints or dates,
 * in any order, which is kept. Typed columns are the fastest input, and a `Float64Array`
 * keeps even the payload of a NaN.
 *
 * @throws {@link InvalidPointError} with the index of a point that cannot be stored as it is.
 * Nothing is coerced.
 *
 * @example
 * ```ts
 * import { compress, decompress } from "headgate/gorilla";
 *
 * const bytes = compress({ timestamps: [60, 120], values: [20.5, 20.75] });
 * console.log(decompress(bytes)); // => [ [ 60, 20.5 ], [ 120, 20.75 ] ]
 * ```
 */
export function compress(
  series: Iterable<PointInput> | ColumnsInput,
  options: CompressOptions = {},
): Uint8Array<ArrayBuffer> {
  warnOfUnknownOptions("compress", options, COMPRESS_OPTIONS);
  const frames: Uint8Array[] = [];
  const settings = writeSettings(options);
  // gorilla_stream reads the first block of its input, and silently ignores any more.
  const oneBlock = settings.format === "gorilla_stream" && options.blockSize === undefined;
  const encoder = new SeriesEncoder({ ...settings, oneBlock }, (frame) => frames.push(frame));
  encoder.addSeries(series);
  encoder.end();
  return concatBytes(frames);
}
