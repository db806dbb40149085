import type { Operator } from "../../../core/source.js";
import { stage } from "../../../operators/stage.js";
import { decodeBlock, overlaps } from "../../decode-block.js";
import type { TimestampMode } from "../../types.js";
import type { SeriesBlock } from "../format/records.js";
import type { ArchiveReadSettings } from "../options.js";
import type { SeriesColumns } from "../types.js";

/** Decodes one block at a time, and emits what `present` makes of its wanted points. */
export function decodeBlocks<T>(
  settings: ArchiveReadSettings,
  present: (columns: SeriesColumns<TimestampMode>) => T[] | Generator<T>,
): Operator<SeriesBlock, T> {
  return stage({
    handle(block: SeriesBlock) {
      if (!overlaps(block, settings)) return [];
      const { timestamps, values } = decodeBlock(block, settings);
      if (values.length === 0) return [];
      return present({
        series: block.series ?? "",
        timestamps,
        values: block.holdsIntegers
          ? new BigInt64Array(values.buffer, values.byteOffset, values.length)
          : values,
      });
    },
  });
}
