import { CONTENT } from "../core/buffers/estimate.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { shareClass } from "../core/helpers/copies.js";
import type { OptionNames } from "../core/helpers/option-names.js";
import {
  checkChoice,
  checkFunction,
  checkInteger,
  checkOptions,
  invalidOption,
} from "../core/helpers/options.js";
import { type Awaitable, noop } from "../core/helpers/promises.js";
import { Receipt } from "./receipt.js";

/** What a source tells about a message, such as its id or headers. */
export type Metadata = Readonly<Record<string, unknown>>;

// These two are not exported, so that a user's declarations spell them out instead of importing them.

/** Lets an interface pass for `Metadata`, as the same type written with `type` does. */
type Indexable<M> = M extends Metadata ? M : Readonly<M>;

/** The keys that `N` adds to `M`, or of which `M` knows nothing. The others keep their types. */
type Added<M, N> = {
  readonly [K in keyof N as K extends keyof M ? (unknown extends M[K] ? K : never) : K]: N[K];
};

/** Tells a source what became of its messages. Each message reaches it exactly once. */
export interface Acknowledger<T = unknown, M extends object = Metadata, A = unknown> {
  ack(successful: Message<T, M, A>[], failed: Message<T, M, A>[]): Awaitable<unknown>;
}

/** Options for {@link createMessage}. */
export interface MessageOptions<M extends object = Metadata, A = unknown> {
  /** Messages that share this object are acknowledged together. */
  acknowledger?: Acknowledger<unknown, NoInfer<M>, A>;
  /** Whatever the acknowledger needs to identify the message. Handlers cannot replace it. */
  ackData?: unknown;
  /** What the source tells about the message, such as its id or headers. */
  metadata?: M;
  /**
   * Which delivery this is, from 1.
   * @defaultValue 1
   */
  attempt?: number;
}

const MESSAGE_OPTIONS = {
  acknowledger: true,
  ackData: true,
  metadata: true,
  attempt: true,
} satisfies OptionNames<MessageOptions>;

const NO_METADATA: Metadata = /* @__PURE__ */ Object.freeze({});

/**
 * Data `T` that must be acknowledged, with metadata `M`, its source's actions `A` and its batcher
 * `B`. It is immutable: each `with` method returns a copy, and all copies settle as one.
 *
 * @example
 * ```ts
 * import { createMessage } from "headgate/pipeline";
 *
 * const message = createMessage("21").withData(21).withBatcher("store").withBatchKey("inlet");
 * console.log(message.data, message.batcher, message.failed("too cold").status); // => 21 store failed
 * ```
 */
export class Message<
  T = unknown,
  M extends object = Metadata,
  A = unknown,
  B extends string = string,
> {
  readonly batcher: B | undefined = undefined;
  readonly batchKey: unknown = undefined;
  readonly batchMode: "bulk" | "flush" = "bulk";
  /** What its source should do on settling it, in place of the default. */
  readonly action: A | undefined = undefined;
  /** `"released"` is a failure through no fault of the message, which should come again at once. */
  readonly status: "ok" | "failed" | "released" = "ok";
  /** Why it failed. */
  readonly reason: unknown = undefined;

  /** @internal */
  constructor(
    /** @internal */
    readonly receipt: Receipt<Message>,
    readonly data: T,
    readonly metadata: M,
  ) {}

  /** Which delivery this is, from 1. */
  get attempt(): number {
    return this.receipt.attempt;
  }

  get ackData(): unknown {
    return this.receipt.ackData;
  }

  /** Whether it has been given to its acknowledger. */
  get settled(): boolean {
    return this.receipt.settled;
  }

  /**
   * Replaces the data.
   *
   * @example
   * ```ts
   * import { createMessage } from "headgate/pipeline";
   *
   * const raw = createMessage("21");
   * console.log(raw.withData(Number(raw.data)).data + 1); // => 22
   * ```
   */
  withData<U>(data: U): Message<U, M, A, B> {
    return this.with({ data });
  }

  /**
   * Adds to the metadata. A key that it has already keeps its type.
   *
   * @example
   * ```ts
   * import { createMessage } from "headgate/pipeline";
   *
   * const message = createMessage("job", { metadata: { id: 7 } });
   * console.log(message.withMetadata({ tenant: "a" }).metadata); // => { id: 7, tenant: 'a' }
   * ```
   */
  withMetadata<N extends object>(metadata: N): Message<T, M & Added<M, N>, A, B> {
    return this.with({ metadata: { ...this.metadata, ...metadata } });
  }

  /**
   * Chooses one of the pipeline's `batchers`.
   *
   * @example
   * ```ts
   * import { createMessage } from "headgate/pipeline";
   *
   * console.log(createMessage("job").withBatcher("store").batcher); // => store
   * ```
   */
  withBatcher<Name extends string>(name: Name): Message<T, M, A, Name> {
    if (typeof name !== "string") throw invalidOption("The batcher", "a name", name);
    return this.with({ batcher: name });
  }

  /**
   * A batch holds one key, and batches of a key run in order. Arrays match by content.
   *
   * @example
   * ```ts
   * import { createMessage } from "headgate/pipeline";
   *
   * console.log(createMessage(21.5).withBatchKey("inlet").batchKey); // => inlet
   * ```
   */
  withBatchKey(key: unknown): Message<T, M, A, B> {
    return this.with({ batchKey: key });
  }

  /**
   * With `"flush"`, its batch closes as soon as it joins.
   *
   * @example
   * ```ts
   * import { createMessage } from "headgate/pipeline";
   *
   * console.log(createMessage("urgent").withBatchMode("flush").batchMode); // => flush
   * ```
   */
  withBatchMode(mode: "bulk" | "flush"): Message<T, M, A, B> {
    return this.with({ batchMode: checkChoice("The batch mode", mode, ["bulk", "flush"]) });
  }

  /**
   * Tells its source what to do on settling it. Each connector names its own actions.
   *
   * @example
   * ```ts
   * import { createMessage } from "headgate/pipeline";
   *
   * const message = createMessage("job", {
   *   acknowledger: { ack: ([done]) => console.log(done.action) },
   * });
   * await message.withAction("archive").ack(); // => archive
   * ```
   */
  withAction(action: A): Message<T, M, A, B> {
    return this.with({ action });
  }

  /**
   * Returns a failed copy. Return that from a handler to fail the message without retries.
   *
   * @example
   * ```ts
   * import { createMessage } from "headgate/pipeline";
   *
   * const { status, reason } = createMessage(-300).failed("too cold");
   * console.log(status, reason); // => failed too cold
   * ```
   */
  failed(reason?: unknown): Message<never, M, A, never> {
    return this.ended("failed", reason);
  }

  /**
   * Acknowledges the message now as successful. Only its first acknowledgement counts.
   *
   * @example
   * ```ts
   * import { createMessage } from "headgate/pipeline";
   *
   * const message = createMessage("job");
   * await message.ack();
   * console.log(message.settled); // => true
   * ```
   */
  ack(): Promise<void> {
    return this.ended("ok", undefined).settle();
  }

  /**
   * Acknowledges the message now as failed.
   *
   * @example
   * ```ts
   * import { createMessage } from "headgate/pipeline";
   *
   * const message = createMessage("job", {
   *   acknowledger: { ack: (_, [failed]) => console.log(failed.reason) },
   * });
   * await message.nack("no such user"); // => no such user
   * ```
   */
  nack(reason?: unknown): Promise<void> {
    return this.ended("failed", reason).settle();
  }

  /**
   * An estimate of its size must not follow the receipt to other messages.
   * @internal
   */
  [CONTENT](): unknown[] {
    return [this.data, this.metadata];
  }

  /** @internal */
  ended(status: Message["status"], reason: unknown): Message<never, M, A, never> {
    return this.with({ status, reason });
  }

  /** @internal */
  with<Copy>(changes: Partial<Record<keyof Message, unknown>>): Copy {
    const copy: Record<keyof Message, unknown> = new Message(
      this.receipt,
      this.data,
      this.metadata,
    );
    copy.batcher = this.batcher;
    copy.batchKey = this.batchKey;
    copy.batchMode = this.batchMode;
    copy.action = this.action;
    copy.status = this.status;
    copy.reason = this.reason;
    return Object.assign(copy, changes) as Copy;
  }

  /** @internal */
  settle(): Promise<void> {
    const { receipt } = this;
    if (receipt.settled) return Promise.resolve();
    const message = this as Message;
    const settling = receipt.ledger?.settleEarly(message) ?? receipt.settleAlone(message);
    // A pipeline reports the failure itself, so a handler need not wait for it.
    if (receipt.ledger) settling.catch(noop);
    return settling;
  }

  static {
    shareClass(this, "Message");
  }
}

/**
 * Wraps data as a message.
 *
 * @example
 * ```ts
 * import { createMessage } from "headgate/pipeline";
 *
 * const message = createMessage("job", {
 *   acknowledger: { ack: (successful, failed) => console.log(successful.length, failed.length) },
 * });
 * await message.ack(); // => 1 0
 * ```
 */
export function createMessage<T, M extends object = Metadata, A = unknown>(
  data: T,
  options: MessageOptions<M, A> = {},
): Message<T, Indexable<M>, A, never> {
  warnOfUnknownOptions("createMessage", options, MESSAGE_OPTIONS);
  const { acknowledger, ackData, metadata = NO_METADATA as M, attempt = 1 } = checkOptions(options);
  if (acknowledger !== undefined) checkFunction("acknowledger.ack", acknowledger?.ack);
  return new Message(
    new Receipt<Message>(
      acknowledger as Acknowledger,
      ackData,
      checkInteger("attempt", attempt, 1),
    ),
    data,
    metadata as Indexable<M>,
  );
}
