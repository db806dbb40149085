import type { CancelTimer } from "../core/clock.js";
import type { Ending, Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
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
  return operate((subscriber) => new MarkerRelay(subscriber, timers));
}

class MarkerRelay extends Relay<unknown, unknown> {
  private running: Map<string, CancelTimer> | undefined;
  /** Ticks that found no demand. Each kind waits once, however long the consumer stalls. */
  private readonly due = new Set<"period" | "interval">();

  constructor(
    subscriber: Subscriber<unknown>,
    private readonly timers: Timers,
  ) {
    super(subscriber);
  }

  protected receive(events: readonly unknown[]): void {
    this.emit(events);
  }

  protected override pull(): void {
    if (this.requested && !this.running) {
      this.running = new Map();
      this.schedule("period");
      this.schedule("interval");
    }
    if (this.due.size === 0 || this.wanted === 0) return super.pull();
    const markers = [...this.due].map((kind) => new Marker(kind));
    this.due.clear();
    this.emit(markers);
  }

  protected override upstreamEnded(ending: Ending): void {
    this.finish(ending, ending.failed ? [] : [new Marker("end")]);
  }

  protected override release(reason: unknown): unknown {
    this.running?.forEach((cancel) => cancel());
    return super.release(reason);
  }

  private schedule(kind: "period" | "interval"): void {
    const delay = this.timers[kind];
    if (delay === undefined) return;
    const tick = (): void => {
      this.schedule(kind);
      this.due.add(kind);
      this.drain();
    };
    this.running!.set(kind, this.link.scope.clock.after(delay, tick));
  }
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
