import type { Operator } from "../core/source.js";
import { stage } from "../operators/stage.js";
import type { Block } from "./block.js";
import { type AnyColumns, decodeBlock, withUnit } from "./decode-block.js";
import type { Timeline } from "./timeline.js";
import type { Timestamp } from "./types.js";

/**
 * Decodes one block at a time, however many a chunk holds, and emits what `present` makes of its
 * wanted points.
 */
export function decodeBlocks<B extends Block, T>(
  newTimeline: () => Timeline,
  present: (columns: AnyColumns, block: B) => Iterable<T>,
): Operator<B, T> {
  return stage({
    init: newTimeline,
    handle(stored: B, timeline) {
      const block = timeline.select(stored);
      if (!block) return [];
      const columns = decodeBlock(block, timeline.settings);
      return columns.values.length > 0 ? present(withUnit(columns, timeline.unit), block) : [];
    },
  });
}

export function* pointsOf<V>(columns: {
  timestamps: ArrayLike<Timestamp>;
  values: ArrayLike<V>;
}): Generator<[Timestamp, V]> {
  const { timestamps, values } = columns;
  for (let i = 0; i < values.length; i++) yield [timestamps[i], values[i]];
}
