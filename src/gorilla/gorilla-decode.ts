import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { toBytes } from "../core/helpers/bytes.js";
import type { Operator } from "../core/source.js";
import { stage } from "../operators/stage.js";
import type { Block } from "./block.js";
import { decodeBlocks, pointsOf } from "./decode-blocks.js";
import { InputReader } from "./input/input-reader.js";
import { checkOutput, type GorillaDecodeOptions, READ_OPTIONS, readSettings } from "./options.js";
import { Timeline } from "./timeline.js";
import type { Bytes, Decoded, Format, OutputMode, TimestampMode } from "./types.js";

/**
 * Decodes a stream of one or more Gorilla files, cut into chunks anywhere. It emits points in the
 * order they were written, or each block as columns with `output: "columns"`.
 *
 * It decodes a block only when there is demand, and holds one block and one chunk. Damage or
 * truncation is a {@link DecodeError}, which comes after all the good blocks before it.
 *
 * @example
 * ```ts
 * import { forEach, from } from "headgate";
 * import { compress, DecodeError, gorillaDecode } from "headgate/gorilla";
 *
 * const file = compress({ timestamps: [1, 2], values: [0.5, 1.5] }, { blockSize: 1 });
 * const crashed = from([file.subarray(0, -10)]);
 * try {
 *   await forEach(crashed.pipe(gorillaDecode()), (point) => console.log(point)); // => [ 1, 0.5 ]
 * } catch (error) {
 *   if (error instanceof DecodeError) console.log(error.code); // => TRUNCATED
 * }
 * ```
 */
export function gorillaDecode<M extends TimestampMode = "number", O extends OutputMode = "points">(
  options: GorillaDecodeOptions<M, O> = {},
): Operator<Bytes, Decoded<NoInfer<M>, NoInfer<O>>> {
  return gorillaDecodeAs("gorillaDecode", options);
}

/** {@link gorillaDecode}, under the name that its warnings give. */
export function gorillaDecodeAs<M extends TimestampMode, O extends OutputMode>(
  caller: string,
  options: GorillaDecodeOptions<M, O>,
): Operator<Bytes, Decoded<NoInfer<M>, NoInfer<O>>> {
  warnOfUnknownOptions(caller, options, { ...READ_OPTIONS, format: true, output: true });
  const settings = readSettings(options);
  const decode = decodeBlocks(() => new Timeline(settings), checkOutput(options.output), {
    columns: (columns) => columns,
    rows: pointsOf,
  }) as Operator<Block, Decoded<M, O>>;
  return (source) => decode(splitIntoBlocks(settings.format)(source));
}

function splitIntoBlocks(format: Format | undefined): Operator<Bytes, Block> {
  return stage({
    init: () => new InputReader(format),
    handle(chunk: Bytes, reader) {
      reader.push(toBytes(chunk));
      return reader.blocks();
    },
    flush: (reader) => reader.end(),
  });
}
