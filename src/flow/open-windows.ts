import { HeadgateError } from "../core/helpers/errors.js";
import { Heap } from "../core/helpers/heap.js";
import { describe } from "../core/helpers/options.js";
import { type Awaitable, isPromiseLike } from "../core/helpers/promises.js";
import type { Context } from "../core/protocol/context.js";
import type { WorkContext } from "../core/protocol/contract.js";
import { Marker } from "./marker.js";
import { andThen, SKIP } from "./step.js";
import { type FlowWindow, hasTrigger, type TriggerInfo } from "./window.js";

/** Events to emit, and the state to go on with. Without `state`, it stays as it is. */
export interface Emission<E, S> {
  events?: Iterable<E>;
  state?: S;
}

/** What a reducer does with events and at triggers. */
export interface Reduction {
  init: () => unknown;
  reduce: (state: unknown, event: unknown, context: WorkContext) => unknown;
  /** Whether `reduce` returns an {@link Emission} rather than the state. */
  emits: boolean;
  onTrigger: (state: unknown, info: TriggerInfo) => Awaitable<Emission<unknown, unknown> | void>;
  /** Whether `onTrigger` is the user's own, and so can tell a window's reports apart. */
  seesTriggers?: boolean;
  /** The event that says that this partition has closed every window below an id. */
  progress?: (partition: number, below: number) => unknown;
  /** Whether a later reducer of the layer needs the markers. */
  forwards?: boolean;
}

interface OpenWindow {
  readonly id: number;
  state: unknown;
  count: number;
}

type Due = [window: OpenWindow, trigger: string];
type WindowOutcome = Awaitable<unknown[] | typeof SKIP>;

/** The open windows of one partition. A window exists from its first event until it is done. */
export class OpenWindows {
  readonly #window: FlowWindow<never>;
  readonly #reduction: Reduction;
  readonly #partition: TriggerInfo["partition"];
  readonly #open = new Map<number, OpenWindow>();
  /** Fixed windows whose end is still to come, and those past it that wait for late events. */
  readonly #running = new Heap<number>((a, b) => a < b);
  readonly #ended = new Heap<number>((a, b) => a < b);
  #current: OpenWindow | undefined;
  #currentId = 0;
  #watermark = -Infinity;
  /** After how many events a window closes, and fires. */
  readonly #size: number;
  readonly #every: number;

  constructor(
    window: FlowWindow<never>,
    reduction: Reduction,
    partition: TriggerInfo["partition"],
  ) {
    this.#window = window;
    this.#reduction = reduction;
    this.#partition = partition;
    this.#size = window.type === "count" ? window.size : 0;
    this.#every = window.trigger?.every ?? 0;
  }

  readonly step = (event: unknown, context: Context): WindowOutcome => {
    if (event instanceof Marker) return this.#marked(event);
    const { reduce } = this.#reduction;
    const open = this.#current ?? this.#enter();
    const result = reduce(open.state, event, context);
    return isPromiseLike(result) ? this.#reducedLater(open, result) : this.#reduced(open, result);
  };

  #enter(): OpenWindow {
    const id = this.#currentId;
    const { init } = this.#reduction;
    if (!this.#open.has(id)) {
      this.#open.set(id, { id, state: init(), count: 0 });
      if (this.#window.type === "fixed")
        (id + this.#window.size <= this.#watermark ? this.#ended : this.#running).add(id);
    }
    return (this.#current = this.#open.get(id)!);
  }

  #reducedLater(open: OpenWindow, result: PromiseLike<unknown>): WindowOutcome {
    return andThen(result, (value) => this.#reduced(open, value));
  }

  #reduced(open: OpenWindow, result: unknown): WindowOutcome {
    const output = this.#reduction.emits ? apply(open, result, []) : undefined;
    if (!output) open.state = result;
    if (++open.count === this.#size) return this.#nextWindow(output ?? []);
    if (this.#every > 0 && open.count % this.#every === 0)
      return this.#fire([[open, "every"]], output ?? []);
    return output?.length ? output : SKIP;
  }

  #marked(marker: Marker): WindowOutcome {
    const { kind, value, name } = marker;
    const travels = kind === "enter" || kind === "watermark" || kind === "fire";
    const output: unknown[] = travels && this.#reduction.forwards ? [marker] : [];
    if (kind === "enter") {
      this.#current = this.#open.get((this.#currentId = value));
      return output;
    }
    if (kind === "fire") return this.#fire(this.#current ? [[this.#current, name]] : [], output);
    if (kind === "period") return this.#nextWindow(output);
    if (kind === "watermark") return this.#passTime(value, output);
    if (kind === "end" && this.#window.type === "global") this.#enter();
    const trigger = kind === "end" ? "done" : "interval";
    const due = [...this.#open.values()].map((open): Due => [open, trigger]);
    return this.#fire(
      due.sort(([a], [b]) => a.id - b.id),
      output,
    );
  }

  #nextWindow(output: unknown[]): WindowOutcome {
    return this.#fire(this.#current ? [[this.#current, "done"]] : [], output, ++this.#currentId);
  }

  #passTime(watermark: number, output: unknown[]): WindowOutcome {
    const { size, allowedLateness = 0 } = this.#window as {
      size: number;
      allowedLateness?: number;
    };
    const isClosed = (id: number): boolean => id + size + allowedLateness <= watermark;
    const reportsEarly = this.#reduction.seesTriggers || hasTrigger(this.#window);
    const due: Due[] = [];
    this.#watermark = watermark;
    for (const id of this.#running.takeWhile((id) => id + size <= watermark)) {
      this.#ended.add(id);
      if (reportsEarly && !isClosed(id)) due.push([this.#open.get(id)!, "watermark"]);
    }
    const done = this.#ended.takeWhile(isClosed).map((id): Due => [this.#open.get(id)!, "done"]);
    const closedBelow = Math.floor((watermark - allowedLateness) / size) * size;
    return this.#fire([...done, ...due], output, closedBelow);
  }

  /** Calls the triggers in turn. `closedBelow` is the least id that may still be open after them. */
  #fire(due: Due[], output: unknown[], closedBelow?: number, from = 0): WindowOutcome {
    const { onTrigger, progress } = this.#reduction;
    const partition = this.#partition;
    for (let i = from; i < due.length; i++) {
      const [open, trigger] = due[i];
      if (trigger === "done") this.#open.delete(open.id);
      if (trigger === "done" && open === this.#current) this.#current = undefined;
      const result = onTrigger(open.state, {
        trigger,
        window: { type: this.#window.type, id: open.id },
        partition,
      });
      if (isPromiseLike(result)) {
        return andThen(result, (value) =>
          this.#fire(due, apply(open, value ?? {}, output), closedBelow, i + 1),
        );
      }
      apply(open, result ?? {}, output);
    }
    if (progress && closedBelow !== undefined) output.push(progress(partition.index, closedBelow));
    return output;
  }
}

/** Copies the events out at once, since they may be a view of a state that goes on changing. */
function apply(open: OpenWindow, emission: unknown, output: unknown[]): unknown[] {
  if (typeof emission !== "object" || emission === null || Symbol.iterator in emission) {
    throw new HeadgateError(
      "INVALID_RESULT",
      `Expected { events, state }, got ${describe(emission)}`,
    );
  }
  const { events = [], state } = emission as Emission<unknown, unknown>;
  for (const event of events) output.push(event);
  if ("state" in emission) open.state = state;
  return output;
}
