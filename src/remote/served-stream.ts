import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { isPromiseLike } from "../core/helpers/promises.js";
import type { Input } from "../core/input.js";
import { Context } from "../core/protocol/context.js";
import { type Ending, failure } from "../core/protocol/contract.js";
import { Link } from "../core/protocol/link.js";
import { Run } from "../core/protocol/run.js";
import type { BatchWriter } from "../credit/batch-writer.js";
import type { Credit } from "../credit/messages.js";
import { Sender } from "../credit/sender.js";
import { from } from "../sources/from.js";
import type { OpenMessage } from "./messages.js";
import type { SourceFactory } from "./types.js";

/** Batches stay small, so that one stream's does not keep another's waiting on the wire. */
const BATCH_BYTES = 262_144;

interface StreamOutput {
  writer: BatchWriter;
  sizeOf: ((event: unknown) => number) | undefined;
  /** `refused` means that an event could not be written. */
  onEnd(ending: Ending, refused: boolean): void;
}

/** One run of an offered source, which starts at its first credit. */
export class ServedStream {
  readonly #factory: SourceFactory;
  readonly #argument: unknown;
  readonly #output: StreamOutput;
  readonly #run = Run.paced();
  readonly #context = new Context(0);
  readonly #sender: Sender<unknown>;
  #input: Input<unknown> | undefined;
  #isStarted = false;
  #hasEndedByItself = false;
  #stopped: { reason: unknown } | undefined;

  constructor(open: OpenMessage, factory: SourceFactory, output: StreamOutput) {
    this.#factory = factory;
    this.#argument = open.arguments[0];
    this.#output = output;
    const { writer, sizeOf } = output;
    const limits = {
      bytes: { maxBytes: open.maxBytes, estimateWeight: 1, isChosen: false, sizeOf },
      batchBytes: Math.min(BATCH_BYTES, open.maxMessageBytes / 2),
      maxDemand: DEFAULT_MAX_DEMAND,
    };
    this.#sender = new Sender(new Link(this.#run), writer, limits, (ending, refused) => {
      this.#hasEndedByItself = !refused;
      output.onEnd(ending, refused);
    });
  }

  grant(credit: Credit): void {
    this.#sender.grant(credit);
    if (this.#isStarted) return;
    this.#isStarted = true;
    try {
      const input = this.#factory(this.#argument, this.#context);
      if (!isPromiseLike(input)) return this.#read(input);
      const started = Promise.resolve(input).then((made) => this.#read(made as Input<unknown>));
      void this.#run.track(started.catch((reason) => this.#fail(reason)));
    } catch (reason) {
      this.#fail(reason);
    }
  }

  /** Returns a promise if the source is still starting or cleaning up. */
  stop(reason: unknown): Promise<void> | undefined {
    this.#stopped = { reason };
    if (!this.#hasEndedByItself) Context.abort(this.#context, reason);
    void this.#sender.cancel(reason);
    // The engine does not wait for a generator that is stuck in a read, but it is still at work.
    if (isAsyncGenerator(this.#input)) void this.#run.track(this.#input.return(undefined));
    return this.#run.isCleaningUp ? this.#run.cleanedUp() : undefined;
  }

  #read(input: Input<unknown>): void {
    this.#input = input;
    this.#sender.attach(from(input));
    // An input that comes too late may still hold something, such as an open file.
    if (this.#stopped) return void this.#sender.cancel(this.#stopped.reason);
    this.#sender.flush();
    this.#run.startListening();
  }

  #fail(reason: unknown): void {
    if (!this.#stopped) this.#output.onEnd(failure(reason), false);
  }
}

function isAsyncGenerator(input: unknown): input is AsyncGenerator {
  return Object.prototype.toString.call(input) === "[object AsyncGenerator]";
}
