import type { Operator } from "../../../core/source.js";
import type { AnyColumns } from "../../decode-block.js";
import { decodeBlocks, pointsOf } from "../../decode-blocks.js";
import type { Timeline } from "../../timeline.js";
import type { OutputMode, Timestamp, TimestampMode } from "../../types.js";
import type { SeriesBlock } from "../format/records.js";
import type { Reading, SeriesColumns } from "../types.js";

type NamelessColumns = Omit<SeriesColumns<TimestampMode>, "series">;

/** Decodes the blocks of one series to points, or to columns. */
export function decodePoints(
  newTimeline: () => Timeline,
  output: OutputMode,
): Operator<SeriesBlock, unknown> {
  return decodeBlocks<SeriesBlock, unknown>(newTimeline, (decoded, block) => {
    const columns = typed(decoded, block);
    return output === "columns" ? [columns] : pointsOf<number | bigint>(columns);
  });
}

/** Decodes the blocks of any series to readings, or to columns that name their series. */
export function decodeReadings(
  newTimeline: () => Timeline,
  output: OutputMode,
): Operator<SeriesBlock, unknown> {
  return decodeBlocks<SeriesBlock, unknown>(newTimeline, (decoded, block) => {
    const columns = { series: block.series ?? "", ...typed(decoded, block) };
    return output === "columns" ? [columns] : readingsOf(columns);
  });
}

function typed(columns: AnyColumns, { holdsIntegers }: SeriesBlock): NamelessColumns {
  if (!holdsIntegers) return columns;
  const { buffer, byteOffset, length } = columns.values;
  return { ...columns, values: new BigInt64Array(buffer, byteOffset, length) };
}

function* readingsOf(columns: SeriesColumns<TimestampMode>): Generator<Reading<Timestamp>> {
  const { series, timestamps, values } = columns;
  for (let i = 0; i < values.length; i++) yield [series, timestamps[i], values[i]];
}
