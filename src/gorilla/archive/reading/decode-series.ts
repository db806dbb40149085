import type { Operator } from "../../../core/source.js";
import type { AnyColumns } from "../../decode-block.js";
import { decodeBlocks, pointsOf } from "../../decode-blocks.js";
import type { Timeline } from "../../timeline.js";
import type { OutputMode, TimestampMode } from "../../types.js";
import type { SeriesBlock } from "../format/records.js";
import type { SeriesColumns } from "../types.js";

type NamedColumns = SeriesColumns<TimestampMode>;

/** Decodes the blocks of one series to points, or to columns. */
export function decodePoints(
  newTimeline: () => Timeline,
  output: OutputMode,
): Operator<SeriesBlock, unknown> {
  return decodeBlocks(newTimeline, output, { columns: typed, rows: pointsOf });
}

/** Decodes the blocks of any series to readings, or to columns that name their series. */
export function decodeReadings(
  newTimeline: () => Timeline,
  output: OutputMode,
): Operator<SeriesBlock, unknown> {
  return decodeBlocks(newTimeline, output, { columns: named, rows: readingsOf });
}

function typed(columns: AnyColumns, { holdsIntegers }: SeriesBlock): Omit<NamedColumns, "series"> {
  if (!holdsIntegers) return columns;
  const { buffer, byteOffset, length } = columns.values;
  return { ...columns, values: new BigInt64Array(buffer, byteOffset, length) };
}

function named(columns: AnyColumns, block: SeriesBlock): NamedColumns {
  return { series: block.series ?? "", ...typed(columns, block) };
}

function readingsOf(columns: NamedColumns, start: number, end: number): unknown[] {
  const { series, timestamps, values } = columns;
  const readings = new Array<unknown>(end - start);
  for (let i = start; i < end; i++) readings[i - start] = [series, timestamps[i], values[i]];
  return readings;
}
