import type { Words } from "../../words.js";
import type { BitReader } from "../bit-reader.js";
import type { ColumnEncoding } from "../integers/series.js";

/** What the caller knows about the values. It narrows the search, and never changes a value. */
export interface ValueHints {
  readonly decimals: number | undefined;
  readonly counter: boolean;
}

/** Plans a column of values inside another: its exceptions, or its dictionary. */
export type Nested = (column: Words) => ColumnEncoding;
export type NestedReader = (reader: BitReader, column: Words) => void;

export function floatsOf(column: Words): Float64Array {
  return new Float64Array(column.buffer, column.byteOffset, column.length / 2);
}
