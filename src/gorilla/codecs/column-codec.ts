import type { Words } from "../words.js";

/**
 * Turns one column of one block into whole bytes and back, with no state between calls. Values
 * arrive as their Float64 bits; timestamps as signed integers. `origin` is known to both sides
 * at no cost: the block's least timestamp, or 0 for values.
 * A new codec implements this and joins a list in `registry.ts`.
 */
export interface ColumnCodec {
  /** The byte that names it in a block's header. It never changes or gets reused. */
  readonly id: number;
  /** The most bytes that `encode` may touch for `count` items. */
  maxBytes(count: number): number;
  /** Writes a column that is not empty at the start of `output`, and returns the bytes used. */
  encode(column: Words, output: DataView, origin: bigint): number;
  /** Fills all of `column`. Returns false unless `input` is exactly one such column. */
  decode(input: DataView, column: Words, origin: bigint): boolean;
}
