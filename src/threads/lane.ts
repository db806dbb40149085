import { COMPLETED, type Ending } from "../core/protocol/contract.js";
import { Link } from "../core/protocol/link.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Producer } from "../core/protocol/roles.js";
import type { Source } from "../core/source.js";
import { cloningWriter } from "../credit/batch-writer.js";
import { packError, unpackError } from "../credit/packed-error.js";
import { Receiver } from "../credit/receiver.js";
import { Sender } from "../credit/sender.js";
import type { ThreadEnd, PortMessage } from "./messages.js";
import type { PoolPlan } from "./options.js";
import { Thread } from "./thread.js";

/** Where a lane reports a failure before it ends, so that it cuts off no other lane's results. */
export interface LaneOwner {
  /** The source's failure has passed through one thread. The others finish their work. */
  sourceFailed(reason: unknown): void;
  threadFailed(reason: unknown): void;
}

/** The parent's side of one thread: it sends a branch of the input there, and emits the results. */
export class Lane<A, B> implements Producer {
  readonly #outlet: Outlet<B>;
  readonly #plan: PoolPlan<A>;
  readonly #owner: LaneOwner;
  readonly #thread = new Thread();
  readonly #receiver: Receiver<B>;
  readonly #input: Sender<A>;
  #inputEnd: { ending: Ending; refused: boolean } | undefined;
  #started = false;

  constructor(outlet: Outlet<B>, branch: Source<A>, plan: PoolPlan<A>, owner: LaneOwner) {
    this.#outlet = outlet;
    this.#plan = plan;
    this.#owner = owner;
    this.#receiver = new Receiver(this.#outlet, this.#thread.post, plan.settings.bytes.maxBytes);
    this.#input = new Sender(
      new Link(outlet.link.run),
      cloningWriter(this.#thread.post, plan.settings.transfer),
      { bytes: plan.input.bytes },
      (ending, refused) => {
        this.#inputEnd = { ending, refused };
        this.#postInputEnd();
      },
    );
    this.#input.attach(branch);
  }

  /** Ends the thread, and fails after the results that have arrived. */
  halt(reason: unknown): void {
    this.#outlet.fail(reason);
  }

  pull(): void {
    if (this.#thread.running) return this.#receiver.grant(this.#plan.settings.maxDemand);
    if (this.#started || !this.#outlet.wasAsked) return;
    this.#started = true;
    const onFailure = (reason: unknown): void => {
      if (this.#outlet.isOpen) this.#owner.threadFailed(reason);
    };
    try {
      this.#thread.start(this.#plan, (message) => this.#handle(message), onFailure);
    } catch (reason) {
      onFailure(reason);
    }
  }

  cleanUp(reason: unknown): unknown {
    return Promise.all([this.#input.cancel(reason), this.#thread.stop(reason)]);
  }

  #handle(message: PortMessage): void {
    if (!this.#outlet.isOpen) return;
    if (message.type === "batch") this.#receiver.accept(message);
    else if (message.type === "credit") this.#input.grant(message);
    else if (message.type === "end") this.#outputEnded(message);
    else if (message.type === "cancel") void this.#input.cancel(unpackError(message.reason));
    else if (message.type === "ready") {
      this.#postInputEnd();
      this.#outlet.wake();
    }
  }

  #postInputEnd(): void {
    if (!this.#inputEnd || !this.#thread.running) return;
    const { failed, reason } = this.#inputEnd.ending;
    this.#thread.post({ type: "end", error: failed ? packError(reason) : undefined });
  }

  #outputEnded({ error, echo }: ThreadEnd): void {
    const owner = this.#owner;
    const inputEnd = this.#inputEnd;
    if (error && !echo) return owner.threadFailed(unpackError(error));
    if (inputEnd?.refused) return owner.threadFailed(inputEnd.ending.reason);
    if (echo) owner.sourceFailed(inputEnd!.ending.reason);
    this.#outlet.end(echo ? inputEnd!.ending : COMPLETED);
  }
}
