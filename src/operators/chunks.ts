import { EventBuffer } from "../core/buffers/buffer.js";
import { DEFAULT_BYTE_LIMIT } from "../core/buffers/byte-limit.js";
import { Link } from "../core/protocol/link.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/** Emits the events that have come since the last array, up to `size`. Nothing waits to fill one. */
export function chunks<T>(size: number): Operator<T, readonly T[]> {
  return operate((outlet, upstream) => {
    const link = new Link(outlet.link.run);
    const gathered = new EventBuffer<T>(DEFAULT_BYTE_LIMIT);
    const takeArray = (): T[][] => (gathered.length > 0 ? [gathered.take(Infinity)] : []);
    return {
      link,
      receive(events) {
        gathered.pushAll(events);
        outlet.wake();
      },
      ended: (ending) => outlet.end(ending, takeArray()),
      pull() {
        if (outlet.wanted() > 0 && gathered.length > 0) return outlet.emit(takeArray());
        link.setFreeBytes(gathered.freeBytes);
        if (outlet.wanted() > 0) upstream.askUpTo(size);
      },
    };
  });
}
