import { onAbort } from "../core/helpers/abort.js";
import type { OptionNames } from "../core/helpers/option-names.js";
import { checkOptions, checkSignal } from "../core/helpers/options.js";
import { inMicrotask, noop } from "../core/helpers/promises.js";
import { type Ending, failure, type SinkOptions } from "../core/protocol/contract.js";
import { Link } from "../core/protocol/link.js";
import type { Connect } from "../core/protocol/outlet.js";
import type { Consumer } from "../core/protocol/roles.js";
import { finishes, Run } from "../core/protocol/run.js";
import { Upstream } from "../core/protocol/upstream.js";

export const SINK_OPTIONS = { signal: true } satisfies OptionNames<SinkOptions>;

/** What a {@link Sink} does with the events. */
export interface SinkConsumer<T, R> extends Consumer<T> {
  /** Makes the first request. */
  begin(): void;
  /** The sink is failing now, and will not wait for a callback. */
  stopped?(reason: unknown): void;
  /** What the sink resolves to. */
  result(): R;
}

/** The end of a stream: it owns the run, watches the signal, and settles after clean-up. */
export class Sink<T, R> {
  readonly link = new Link(Run.paced());
  readonly upstream = new Upstream<T>();
  readonly #signal: AbortSignal | undefined;
  /** Set from {@link start} until the stream has its outcome. */
  #consumer: SinkConsumer<T, R> | undefined;
  #resolve: (result: R) => void = noop;
  #reject: (reason: unknown) => void = noop;
  #stopWatching = noop;

  /** Throws for bad options. Everything later goes into the promise. */
  constructor(options: SinkOptions) {
    this.#signal = checkSignal(checkOptions(options).signal);
  }

  start(source: Connect<T>, consumer: SinkConsumer<T, R>): Promise<R> {
    return new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
      this.upstream.connect(this.link, source, consumer);
      this.#consumer = consumer;
      if (this.#signal) this.#stopWatching = onAbort(this.#signal, (reason) => this.stop(reason));
      if (!this.#consumer) return;
      consumer.begin();
      this.link.run.startListening();
    });
  }

  /** Cancels the source and fails now, unless the stream has its outcome already. */
  stop(reason: unknown): void {
    const consumer = this.#consumer;
    if (!consumer) return;
    this.settle(failure(reason));
    void this.upstream.cancel(reason);
    consumer.stopped?.(reason);
  }

  /** Gives the stream its outcome. The promise follows once every stage has cleaned up. */
  settle(ending: Ending): void {
    const consumer = this.#consumer;
    if (!consumer) return;
    this.#consumer = undefined;
    this.#stopWatching();
    // The caller may be inside a clean-up that has yet to return its promise.
    inMicrotask(() => {
      if (this.link.run.isCleaningUp) void this.#concludeLater(ending, consumer);
      else this.#conclude(ending, consumer);
    });
  }

  async #concludeLater(ending: Ending, consumer: SinkConsumer<T, R>): Promise<void> {
    const hasFinished = await finishes(this.link.run, this.#signal);
    this.#conclude(hasFinished || ending.failed ? ending : failure(this.#signal!.reason), consumer);
  }

  #conclude({ failed, reason }: Ending, consumer: SinkConsumer<T, R>): void {
    if (failed) this.#reject(reason);
    else this.#resolve(consumer.result());
  }
}
