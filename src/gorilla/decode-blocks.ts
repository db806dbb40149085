import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { COMPLETED } from "../core/protocol/contract.js";
import { type Operator, type Source, sourceOf } from "../core/source.js";
import { stage } from "../operators/stage.js";
import type { Block } from "./block.js";
import { allocateColumns, type AnyColumns, decodeBlock, withUnit } from "./decode-block.js";
import type { Timeline } from "./timeline.js";
import type { ColumnsInput, OutputMode } from "./types.js";

/** Makes the events for the rows from `start` up to but not including `end`. */
type MakeRows<C> = (columns: C, start: number, end: number) => unknown[];

/** What a decoder makes of a block's wanted points. */
export interface Presentation<B, C> {
  readonly columns: (decoded: AnyColumns, block: B) => C;
  readonly rows: MakeRows<C>;
}

/** Decodes one block at a time, however many a chunk holds, and emits its columns or its rows. */
export function decodeBlocks<B extends Block, C extends ColumnsInput>(
  newTimeline: () => Timeline,
  output: OutputMode,
  presentation: Presentation<B, C>,
): Operator<B, unknown> {
  return stage({
    init: (): { timeline: Timeline; room?: AnyColumns } => ({ timeline: newTimeline() }),
    handle(stored: B, state): Iterable<unknown> | Source<unknown> {
      const { timeline } = state;
      const block = timeline.select(stored);
      if (!block) return [];
      // Rows are copies, so one pair of columns can serve every block.
      if (output === "points" && block.count > (state.room?.values.length ?? 0)) {
        state.room = allocateColumns(block.count, timeline.settings);
      }
      const decoded = decodeBlock(block, timeline.settings, state.room);
      if (decoded.values.length === 0) return [];
      const columns = presentation.columns(withUnit(decoded, timeline.unit), block);
      return output === "columns" ? [columns] : rowsOnDemand(columns, presentation.rows);
    },
  });
}

export function pointsOf(
  { timestamps, values }: ColumnsInput,
  start: number,
  end: number,
): unknown[] {
  const points = new Array<unknown>(end - start);
  for (let i = start; i < end; i++) points[i - start] = [timestamps[i], values[i]];
  return points;
}

/** Rows are known to be small, so unlike the events of a generator they need no weighing. */
function rowsOnDemand<C extends ColumnsInput>(columns: C, rows: MakeRows<C>): Source<unknown> {
  const { length } = columns.values;
  return sourceOf((outlet) => {
    let next = 0;
    return {
      read(demand) {
        const start = next;
        next = Math.min(start + Math.min(demand, DEFAULT_MAX_DEMAND), length);
        outlet.emit(rows(columns, start, next));
        if (next === length) outlet.end(COMPLETED);
      },
    };
  });
}
