import { HeadgateError } from "../core/errors.js";
import { invalidOption } from "../core/options.js";
import { noop, quietly, unlessStuck } from "../core/promises.js";
import type { Ending, Subscriber, Subscription } from "../core/protocol.js";
import { type Operator, Source } from "../core/source.js";
import { failed } from "../sources/failed.js";
import { from } from "../sources/from.js";
import { ReadableStreamReader } from "../sources/readable-stream.js";
import { checkWritable, Pump } from "./pump.js";
import type { TransformStreamLike } from "./types.js";

/**
 * Passes events through a `TransformStream`, or any `{ writable, readable }` pair. A stream can be
 * used once, so pass a function that creates one if the source is read again, as by `retry`.
 *
 * It reads ahead as far as the stream's own queues allow. If the source fails, the output that the
 * stream has queued is delivered first. Cancelling reaches both the stream and the source.
 *
 * @example
 * ```ts
 * import { from, through, toArray } from "headgate";
 *
 * const text = from([Uint8Array.of(104, 105)]).pipe(through(() => new TextDecoderStream()));
 * console.log(await toArray(text)); // => [ 'hi' ]
 * ```
 */
export function through<A, B>(
  transform: TransformStreamLike<A, B> | (() => TransformStreamLike<A, B>),
): Operator<A, B> {
  const create = typeof transform === "function" ? transform : once(checkPair(transform));
  return (input) => {
    const source = from(input);
    return new Source((subscriber) => {
      try {
        return new ThroughReader(subscriber, source, checkPair(create()));
      } catch (reason) {
        return failed(reason).connect(subscriber);
      }
    });
  };
}

function checkPair<A, B>(pair: TransformStreamLike<A, B>): TransformStreamLike<A, B> {
  if (typeof pair?.readable?.getReader !== "function") {
    throw invalidOption("transform", "a TransformStream or a function that returns one", pair);
  }
  checkWritable("transform.writable", pair.writable);
  return pair;
}

function once<Pair>(pair: Pair): () => Pair {
  let used = false;
  return () => {
    const message = "A TransformStream can be used once. Give through a function that creates one.";
    if (used) throw new HeadgateError("ALREADY_CONNECTED", message);
    used = true;
    return pair;
  };
}

/** Reads one side of a pair while it pumps a source into the other. */
class ThroughReader<A, B> extends ReadableStreamReader<B> {
  private readonly pump: Pump<A>;
  private readonly pumped: Promise<void> | undefined;
  private reads = 0;
  private firstRequest = noop;
  private sourceFailure: Ending | undefined;
  private allowAbort = noop;

  constructor(subscriber: Subscriber<B>, source: Source<A>, pair: TransformStreamLike<A, B>) {
    super(subscriber, pair.readable);
    this.pump = new Pump(pair.writable);
    const held = { connect: (to: Subscriber<A>) => this.holdDemand(source.connect(to)) };
    this.pumped = quietly(() =>
      this.pump.run(held, { beforeAbort: (reason) => this.outputRead(reason) }),
    );
  }

  protected override read(): void {
    this.reads++;
    super.read();
    if (this.reads === 1) this.firstRequest();
    if (this.sourceFailure) void this.abortIfEmpty();
  }

  protected override finish(ending: Ending): void {
    super.finish(this.sourceFailure ?? ending);
  }

  protected override dispose(reason: unknown): unknown {
    this.pump.stop(reason);
    return Promise.all([quietly(() => super.dispose(reason)), this.pumped]);
  }

  /** The source is connected from the start, so that it can be cancelled, but is read on demand. */
  private holdDemand(subscription: Subscription): Subscription {
    return {
      request: (count) => {
        if (this.reads > 0) subscription.request(count);
        else this.firstRequest = () => subscription.request(count);
      },
      cancel: (reason) => subscription.cancel(reason),
    };
  }

  /** Aborting a `TransformStream` drops its output, so that has to be read first. */
  private outputRead(reason: unknown): Promise<void> {
    this.sourceFailure = { failed: true, reason };
    return new Promise((resolve) => {
      this.allowAbort = resolve;
      void this.abortIfEmpty();
    });
  }

  /** A reader cannot see the queue, but only an empty one leaves a read pending. */
  private async abortIfEmpty(): Promise<void> {
    const { reads } = this;
    const isPending = (): boolean => this.reading && this.reads === reads;
    await unlessStuck(isPending, undefined);
    if (isPending()) this.allowAbort();
  }
}
