import { checkFunction, checkInteger } from "../core/helpers/options.js";

export type Compare<T> = (a: T, b: T) => number;

export function ascending(a: unknown, b: unknown): number {
  return (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;
}

/** Keeps the first `count` events of an order in a list that never grows past twice that. */
export function top<T>(
  count: number,
  compare: Compare<T>,
): {
  add(list: T[], event: T): T[];
  addAll(list: T[], events: Iterable<T>): T[];
  trim(list: T[]): T[];
} {
  checkInteger("count", count, 0);
  checkFunction("compare", compare);
  const trim = (list: T[]): T[] => list.sort(compare).slice(0, count);
  const add = (list: T[], event: T): T[] => (list.push(event) > 2 * count ? trim(list) : list);
  function addAll(list: T[], events: Iterable<T>): T[] {
    for (const event of events) list = add(list, event);
    return list;
  }
  return { add, addAll, trim };
}
