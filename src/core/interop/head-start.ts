import { DEFAULT_MAX_DEMAND, DEFAULT_MAX_ESTIMATE } from "../helpers/limits.js";

/** How far a source may run ahead of a full consumer. A greater one includes the lesser. */
export type HeadStart = typeof NO_HEAD_START | typeof HEAD_START | typeof HEAD_START_IN_BYTES;

export const NO_HEAD_START = 0;
/** Until more than 1000 events or 16 MiB wait at the consumer. */
export const HEAD_START = 1;
/** Until more than 16 MiB wait there: for a collection, whose items are in memory anyway. */
export const HEAD_START_IN_BYTES = 2;

export const HEAD_START_EVENTS = DEFAULT_MAX_DEMAND;
export const HEAD_START_BYTES = DEFAULT_MAX_ESTIMATE;

export function greater(a: HeadStart, b: HeadStart): HeadStart {
  return a > b ? a : b;
}
