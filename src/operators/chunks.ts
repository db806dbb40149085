import { pushAll } from "../core/queue.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/** Emits the events that have come since the last array, up to `size`. Nothing waits to fill one. */
export function chunks<T>(size: number): Operator<T, readonly T[]> {
  return operate((outlet, upstream) => {
    const gathered: T[] = [];
    const take = (): T[][] => (gathered.length > 0 ? [gathered.splice(0)] : []);
    return {
      next(events) {
        pushAll(gathered, events);
        outlet.drain();
      },
      ended: (ending) => outlet.end(ending, take()),
      pull() {
        if (outlet.wanted() === 0) return;
        if (gathered.length > 0) outlet.emit(take());
        else upstream.askUpTo(size);
      },
    };
  });
}
