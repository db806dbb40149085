import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { toBytes } from "../core/helpers/bytes.js";
import { type Block, blockInfo, type Wrapper } from "./block.js";
import { timeRange, withUnit } from "./decode-block.js";
import { InputReader } from "./input/input-reader.js";
import { type ReadOptions, readSettings } from "./options.js";
import type { BlockInfo, Bytes, Format, Timestamp, TimeUnit } from "./types.js";
import { rangeIn } from "./units.js";

const MAX_LISTED_BLOCKS = 100_000;

/** What {@link inspect} found. */
export interface FileInfo {
  format: Format | "mixed";
  /** What the blocks are packed or wrapped in, leaving aside those that are plain. */
  container: "none" | "zlib" | "zstd" | "mixed";
  /** The unit of `from` and `to`, which is the first that the input stores. */
  unit?: TimeUnit;
  points: number;
  /** The size of the input. */
  bytes: number;
  /** The least timestamp, if there are points: a number if that is exact, else a bigint. */
  from: Timestamp | undefined;
  /** The greatest timestamp, likewise. */
  to: Timestamp | undefined;
  /** The first 100,000 blocks. */
  blocks: BlockInfo[];
  /** How many blocks there are in all. */
  blockCount: number;
}

/**
 * Tells what encoded bytes hold, and verifies their checksums. Headgate's blocks are not decoded.
 * Those of gorilla_stream are, one at a time, as they record no time range.
 *
 * @throws {@link DecodeError} with the byte offset, if the bytes are damaged or cut short.
 *
 * @example
 * ```ts
 * import { compress, inspect } from "headgate/gorilla";
 *
 * const file = inspect(compress({ timestamps: [10, 20, 30], values: [1, 2, 3] }, { blockSize: 2 }));
 * console.log(file.format, file.points, file.from, file.to); // => headgate 3 10 30
 * console.log(file.blocks.map((block) => block.points)); // => [ 2, 1 ]
 * ```
 */
export function inspect(bytes: Bytes, options: Pick<ReadOptions, "format"> = {}): FileInfo {
  warnOfUnknownOptions("inspect", options, { format: true });
  const input = toBytes(bytes);
  const reader = new InputReader(readSettings(options).format, input);
  const listed: { info: BlockInfo; wrapper: Wrapper | undefined }[] = [];
  const containers = new Set<"zlib" | "zstd">();
  let [points, blockCount] = [0, 0];
  let from: Timestamp | undefined;
  let to: Timestamp | undefined;
  let unit: TimeUnit | undefined;
  for (const block of reader.all()) {
    unit ??= block.unit;
    const info = describeBlock(block, unit);
    if (blockCount++ < MAX_LISTED_BLOCKS) listed.push({ info, wrapper: block.wrapper });
    if (block.container) containers.add(block.container);
    if (block.wrapper) containers.add(block.wrapper.container);
    points += info.points;
    if (from === undefined || info.from < from) from = info.from;
    if (to === undefined || info.to > to) to = info.to;
  }
  const file: FileInfo = {
    format: soleOf(reader.formats, "gorilla_stream"),
    container: soleOf(containers, "none"),
    points,
    bytes: input.length,
    from,
    to,
    blocks: listed.map(({ info, wrapper }) =>
      wrapper?.blocks === 1 ? { ...info, bytes: wrapper.bytes } : info,
    ),
    blockCount,
  };
  return withUnit(file, unit);
}

function describeBlock(block: Block, unit: TimeUnit | undefined): BlockInfo {
  const [min, max] = timeRange(block);
  const range = rangeIn({ min, max }, block.unit, unit);
  return blockInfo({ ...block, ...range, container: block.container ?? block.wrapper?.container });
}

function soleOf<T, U extends string>(found: ReadonlySet<T>, ifNone: U): T | U | "mixed" {
  return found.size > 1 ? "mixed" : ([...found][0] ?? ifNone);
}
