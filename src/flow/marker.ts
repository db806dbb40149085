import type { CancelTimer } from "../core/helpers/clock.js";
import type { Operator } from "../core/source.js";
import { operate } from "../operators/operate.js";

/** A message to a reducer that travels in order among its events. Users' callbacks never see one. */
export class Marker {
  /**
   * @param kind - `enter`: the next events belong to the window `value`. `watermark`: every input has
   * reached the time `value`. `fire`: a custom trigger. `period`, `interval`: a timer has run out.
   */
  constructor(
    readonly kind: "enter" | "watermark" | "fire" | "period" | "interval" | "end",
    readonly value = 0,
    readonly name = "",
  ) {}
}

export type Timers = Partial<Record<"period" | "interval", number>>;

/** Adds a marker each time one of `timers` runs out, and one when the source completes. */
export function withMarkers(timers: Timers): Operator<unknown, unknown> {
  return operate((outlet, upstream) => {
    let running: Map<string, CancelTimer> | undefined;
    /** Ticks that found no demand. Each kind waits once, however long the consumer stalls. */
    const due = new Set<keyof Timers>();

    const schedule = (kind: keyof Timers): void => {
      const delay = timers[kind];
      if (delay === undefined) return;
      const tick = (): void => {
        schedule(kind);
        due.add(kind);
        outlet.wake();
      };
      running!.set(kind, outlet.clock.after(delay, tick));
    };

    return {
      ended: (ending) => outlet.end(ending, ending.failed ? [] : [new Marker("end")]),
      pull() {
        if (outlet.wasAsked && !running) {
          running = new Map();
          schedule("period");
          schedule("interval");
        }
        if (due.size === 0 || outlet.wanted() === 0) return upstream.askUpTo(outlet.wanted());
        const markers = [...due].map((kind) => new Marker(kind));
        due.clear();
        outlet.emit(markers);
      },
      cleanUp: () => running?.forEach((cancel) => cancel()),
    };
  });
}

/** The runs of events in a chunk, as arrays, and the markers between them. */
export function cutAtMarkers(events: readonly unknown[]): unknown[] {
  const parts: unknown[] = [];
  let run: unknown[] | undefined;
  for (const event of events) {
    if (event instanceof Marker) {
      parts.push(event);
      run = undefined;
    } else {
      if (!run) parts.push((run = []));
      run.push(event);
    }
  }
  return parts;
}
