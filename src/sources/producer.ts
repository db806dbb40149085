import { backoff } from "../core/backoff.js";
import { HeadgateError } from "../core/errors.js";
import { checkDuration, checkFunction, checkOptions, describe } from "../core/options.js";
import { type BufferOptions, OverflowPolicy } from "../core/overflow.js";
import type { Awaitable, Subscriber, WorkContext } from "../core/protocol.js";
import { Reader } from "../core/reader.js";
import { Source } from "../core/source.js";
import { Work } from "../core/work.js";

/** Returns about `demand` events, an empty array when there are none yet, or `null` for the end. */
export type Produce<T> = (demand: number, context: WorkContext) => Awaitable<readonly T[] | null>;

/** Options for {@link producer} and {@link resource}. */
export interface ProducerOptions<T> {
  /**
   * After an empty result the next call waits 1 ms, doubling up to this many milliseconds.
   * @defaultValue 250
   */
  maxIdleDelay?: number;
  /** Limits the surplus of a call that returns more than was asked for. Without it, all is kept. */
  buffer?: BufferOptions<T>;
}

/** Checked {@link ProducerOptions}. */
export interface ProducerSettings<T> {
  /** The pause after a call, given how many calls in a row have returned nothing. */
  pause(emptyCalls: number): number | undefined;
  policy?: OverflowPolicy<T>;
}

export function producerSettings<T>(options: ProducerOptions<T>): ProducerSettings<T> {
  const { maxIdleDelay = 250, buffer } = checkOptions(options);
  const idle = backoff({ delay: 1, maxDelay: checkDuration("maxIdleDelay", maxIdleDelay, 1) });
  return {
    pause: (emptyCalls) => (emptyCalls > 0 ? idle(emptyCalls) : undefined),
    policy: buffer === undefined ? undefined : new OverflowPolicy(buffer),
  };
}

/**
 * A source that calls `produce` with the current demand, GenStage's `handle_demand`.
 *
 * Calls never overlap. A shortfall is asked for again and a surplus is kept for later demand. After
 * an empty result the source backs off instead of spinning. Cancelling aborts the `signal`.
 *
 * @example
 * ```ts
 * import { producer, take, toArray } from "headgate";
 *
 * let next = 0;
 * const counter = producer((demand) => Array.from({ length: demand }, () => next++));
 * console.log(await toArray(counter.pipe(take(3))), next); // => [ 0, 1, 2 ] 3
 * ```
 */
export function producer<T>(produce: Produce<T>, options: ProducerOptions<T> = {}): Source<T> {
  checkFunction("produce", produce);
  const settings = producerSettings(options);
  return new Source((subscriber) => new ProducerReader(subscriber, produce, settings));
}

export class ProducerReader<T> extends Reader<T> {
  private work: Work | undefined;
  private calls = 0;
  private emptyCalls = 0;

  constructor(
    subscriber: Subscriber<T>,
    private readonly produce: Produce<T>,
    private readonly settings: ProducerSettings<T>,
  ) {
    super(subscriber);
  }

  protected read(demand: number): void {
    const { produce } = this;
    this.when(produce(demand, this.startWork(this.calls++)), this.accept);
  }

  /** A context that is aborted if the source is cancelled before the next call begins. */
  protected startWork(index: number): Work {
    return (this.work = new Work(index));
  }

  /** Called when `produce` returns `null`. */
  protected exhausted(): void {
    this.end();
  }

  protected dispose(reason: unknown): unknown {
    return this.work?.abort(reason);
  }

  private readonly accept = (events: readonly T[] | null): void => {
    if (events === null) {
      this.work = undefined;
      return this.exhausted();
    }
    if (!Array.isArray(events)) {
      throw new HeadgateError(
        "INVALID_RESULT",
        `A producer must return an array of events, or null for the end, got ${describe(events)}`,
      );
    }
    this.emptyCalls = events.length === 0 ? this.emptyCalls + 1 : 0;
    this.emit(events, this.settings.policy);
    const pause = this.settings.pause(this.emptyCalls);
    if (pause !== undefined) this.rest(pause);
  };
}
