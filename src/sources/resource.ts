import { checkFunction, checkOptions } from "../core/options.js";
import { isPromiseLike, unlessStuck } from "../core/promises.js";
import type { Awaitable, Subscriber, WorkContext } from "../core/protocol.js";
import { Source } from "../core/source.js";
import { type Produce, type ProducerOptions, ProducerReader } from "./producer.js";
import { type ProducerSettings, producerSettings } from "./producer.js";

/** The callbacks and options of {@link resource}. */
export interface ResourceOptions<R, T> extends ProducerOptions<T> {
  /** Acquires the resource, at the first demand. */
  open: (context: WorkContext) => Awaitable<R>;
  /** Returns about `demand` events, an empty array when there are none yet, or `null` for the end. */
  next: (resource: R, demand: number, context: WorkContext) => Awaitable<readonly T[] | null>;
  /** Releases the resource. `reason` is the error or the reason for cancelling, if there is one. */
  close: (resource: R, reason: unknown) => unknown;
}

/**
 * A {@link producer} that owns something, such as a file or a cursor.
 *
 * Whatever `open` returned is closed exactly once: at the end, on an error or on cancellation, also
 * when that comes during `open` or `next`. A failure of `close` fails the stream, unless the stream
 * has already failed or been cancelled.
 *
 * @example
 * ```ts
 * import { resource, take, toArray } from "headgate";
 *
 * const rows = resource({
 *   open: () => ["a", "b", "c"],
 *   next: (cursor, demand) => (cursor.length > 0 ? cursor.splice(0, demand) : null),
 *   close: (cursor) => console.log("closed with", cursor), // => closed with [ 'c' ]
 * });
 * console.log(await toArray(rows.pipe(take(2)))); // => [ 'a', 'b' ]
 * ```
 */
export function resource<R, T>(options: ResourceOptions<R, T>): Source<T> {
  checkFunction("open", checkOptions(options).open);
  checkFunction("next", options.next);
  checkFunction("close", options.close);
  const settings = producerSettings(options);
  return new Source((subscriber) => new ResourceReader(subscriber, options, settings));
}

class ResourceReader<R, T> extends ProducerReader<T> {
  /** Set from the moment `open` returns until `close` is called. */
  private held: { resource: Awaitable<R> } | undefined;
  private opened = false;
  private closing: unknown;
  private reason: unknown;

  constructor(
    subscriber: Subscriber<T>,
    private readonly callbacks: ResourceOptions<R, T>,
    settings: ProducerSettings<T>,
  ) {
    const next: Produce<T> = (demand, context) =>
      callbacks.next(this.held!.resource as R, demand, context);
    super(subscriber, next, settings);
  }

  protected override read(demand: number): void {
    if (this.opened) return super.read(demand);
    const resource = this.callbacks.open(this.startWork(0));
    this.held = { resource };
    this.when(resource, (value) => {
      this.held = { resource: value };
      this.opened = true;
    });
    // `open` itself may have cancelled the stream.
    if (!this.open) this.link.scope.track(unlessStuck(() => this.reading, this.closeLater()));
  }

  protected override exhausted(): void {
    this.closing = this.closeNow();
    this.when(this.closing, () => this.end());
  }

  protected override dispose(reason: unknown): unknown {
    this.reason = reason;
    super.dispose(reason);
    if (this.opened) return this.closing ?? this.closeNow();
    return unlessStuck(() => this.reading, this.closeLater());
  }

  private async closeLater(): Promise<unknown> {
    const { held } = this;
    if (held && isPromiseLike<R>(held.resource)) held.resource = await held.resource;
    return this.closeNow();
  }

  private closeNow(): unknown {
    const { held } = this;
    this.held = undefined;
    return held && this.callbacks.close(held.resource as R, this.reason);
  }
}
