import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { toBytes } from "../core/helpers/bytes.js";
import { checkLimit } from "../core/helpers/options.js";
import type { Block } from "./block.js";
import {
  allocateColumns,
  type AnyColumns,
  decodeBlock,
  decodeBlockInto,
  isWithin,
  pointAt,
  withUnit,
} from "./decode-block.js";
import { DecodeError } from "./errors.js";
import { InputReader } from "./input/input-reader.js";
import {
  DECOMPRESS_OPTIONS,
  type DecompressOptions,
  type ReadSettings,
  readSettings,
} from "./options.js";
import { Timeline } from "./timeline.js";
import type { Bytes, DecodedColumns, DecodedPoint, TimestampMode, TimeUnit } from "./types.js";
import { MAX_INT64, MIN_INT64, wordsOf } from "./words.js";

/**
 * Reads a Gorilla file, or several joined end to end, as points in the order they were written.
 * It detects the format, the codecs and any container. {@link decompressColumns} is faster and
 * takes less memory.
 *
 * @throws {@link DecodeError} with the byte offset, if the bytes are damaged or cut short or hold
 * more than `maxPoints`. {@link openArchive} can rescue the intact blocks.
 *
 * @example
 * ```ts
 * import { compress, decompress } from "headgate/gorilla";
 *
 * const bytes = compress({ timestamps: [10, 20, 30], values: [1.5, 2.5, 3.5] });
 * console.log(decompress(bytes, { from: 20 })); // => [ [ 20, 2.5 ], [ 30, 3.5 ] ]
 * ```
 */
export function decompress<M extends TimestampMode = "number">(
  bytes: Bytes,
  options: DecompressOptions<M> = {},
): DecodedPoint<NoInfer<M>>[] {
  const columns = decompressColumnsAs<TimestampMode>("decompress", bytes, options);
  const points = new Array<DecodedPoint<TimestampMode>>(columns.values.length);
  for (let i = 0; i < points.length; i++) points[i] = pointAt(columns, i);
  return points as DecodedPoint<M>[];
}

/**
 * As {@link decompress}, but returns two `Float64Array` columns, with every bit of every value.
 * With `timestamps: "bigint"` the timestamps are a `BigInt64Array`.
 *
 * @example
 * ```ts
 * import { compress, decompressColumns } from "headgate/gorilla";
 *
 * const bytes = compress([[1700000000123456789n, 0.5]]);
 * const { timestamps, values } = decompressColumns(bytes, { timestamps: "bigint" });
 * console.log(timestamps[0], values[0]); // => 1700000000123456789n 0.5
 * ```
 */
export function decompressColumns<M extends TimestampMode = "number">(
  bytes: Bytes,
  options: DecompressOptions<M> = {},
): DecodedColumns<NoInfer<M>> {
  return decompressColumnsAs("decompressColumns", bytes, options);
}

/** {@link decompressColumns}, under the name that its warnings give. */
function decompressColumnsAs<M extends TimestampMode>(
  caller: string,
  bytes: Bytes,
  options: DecompressOptions<M>,
): DecodedColumns<NoInfer<M>> {
  warnOfUnknownOptions(caller, options, DECOMPRESS_OPTIONS);
  const settings = readSettings(options);
  const { maxPoints = 10_000_000 } = options;
  checkLimit("maxPoints", maxPoints, 0);
  const { parts, count, unit } = survey(toBytes(bytes), settings, maxPoints);
  const whole = { bigint: settings.bigint, from: MIN_INT64, to: MAX_INT64 };
  const columns = allocateColumns(count, whole);
  let row = 0;
  for (const part of parts) {
    row += "decode" in part ? decodeBlockInto(part, whole, columns, row) : copy(part, columns, row);
  }
  return withUnit(columns, unit) as DecodedColumns<M>;
}

/** A block that is wanted whole, or the wanted points of one that `from` or `to` cuts. */
type Selected = Block | AnyColumns;

/** Checks every block and counts the result. Only blocks that `from` or `to` cuts get decoded. */
function survey(
  bytes: Uint8Array,
  settings: ReadSettings,
  maxPoints: number,
): { parts: Iterable<Selected>; count: number; unit: TimeUnit | undefined } {
  const timeline = new Timeline(settings);
  let parts: Selected[] | undefined = [];
  let count = 0;
  for (const block of new InputReader(settings.format, bytes).all()) {
    const part = select(block, timeline);
    if (!part) continue;
    // What comes out of a container may dwarf the input, so it is unpacked again instead of kept.
    if (block.wrapper) parts = undefined;
    parts?.push(part);
    count += "decode" in part ? part.count : part.values.length;
    if (count > maxPoints) {
      const problem =
        `there are more points than maxPoints (${maxPoints}). ` +
        `Raise it, narrow from and to, or use gorillaDecode or GorillaDecoderStream.`;
      throw new DecodeError("LIMIT_EXCEEDED", block.offset, problem);
    }
  }
  return { parts: parts ?? selectAgain(bytes, settings), count, unit: timeline.unit };
}

function select(stored: Block, timeline: Timeline): Selected | undefined {
  const block = timeline.select(stored);
  if (!block || isWithin(block, timeline.settings)) return block;
  return decodeBlock(block, timeline.settings);
}

function* selectAgain(bytes: Uint8Array, settings: ReadSettings): Generator<Selected> {
  const timeline = new Timeline(settings);
  for (const block of new InputReader(settings.format, bytes).all()) {
    const part = select(block, timeline);
    if (part) yield part;
  }
}

function copy(part: AnyColumns, columns: AnyColumns, row: number): number {
  wordsOf(columns.timestamps).set(wordsOf(part.timestamps), 2 * row);
  columns.values.set(part.values, row);
  return part.values.length;
}
