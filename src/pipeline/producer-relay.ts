import { COMPLETED, type Ending } from "../core/protocol/contract.js";
import { Link } from "../core/protocol/link.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Relay } from "../core/protocol/relay.js";
import type { Upstream } from "../core/protocol/upstream.js";
import type { Message } from "./message.js";

/** What a {@link ProducerRelay} answers to. */
export interface ProducerOwner {
  readonly paused: boolean;
  /** Turns a raw event into a message that the pipeline holds, or skips it. */
  admit(event: unknown): Message | undefined;
  producerEnded(failure?: { reason: unknown }): void;
}

/** Where one producer's events become the pipeline's. Its end is never an error, so the rest drains. */
export class ProducerRelay implements Relay<unknown> {
  /** Pausing this link also holds back what has already been asked for. */
  readonly link: Link;
  readonly #outlet: Outlet<Message>;
  readonly #upstream: Upstream<unknown>;
  readonly #owner: ProducerOwner;
  /**
   * A producer that is `"finishing"` still has events that it accepted before the stop. Those of
   * one that is `"givingUp"` only enter the ledger, to be released.
   */
  #state: "running" | "finishing" | "givingUp" | "stopped" = "running";
  #isReceiving = false;
  #stopReason: unknown;

  constructor(outlet: Outlet<Message>, upstream: Upstream<unknown>, owner: ProducerOwner) {
    this.link = new Link(outlet.link.run);
    this.link.follow(outlet.link);
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#owner = owner;
  }

  /** Acts on a change of the owner's `paused`. */
  update(): void {
    this.#outlet.wake();
  }

  stop(reason: unknown): void {
    if (this.#state !== "running" || !this.#outlet.isOpen) return;
    this.#stopReason = reason;
    this.#state = "finishing";
    if (this.#upstream.windDown(reason)) return this.#outlet.wake();
    this.#state = "stopped";
    if (!this.#isReceiving) this.#outlet.end({ failed: false, reason });
  }

  /** Takes what a finishing producer still has, so that it can be released. */
  giveUp(): void {
    if (this.#state !== "finishing") return;
    this.#state = "givingUp";
    this.link.follow(undefined);
    this.#upstream.askUpTo(Infinity);
  }

  receive(events: readonly unknown[]): void {
    const messages: Message[] = [];
    // A transformer may stop the pipeline, and the rest of this delivery is taken all the same.
    this.#isReceiving = true;
    for (let i = 0; i < events.length; i++) {
      const message = this.#owner.admit(events[i]);
      if (message) messages.push(message);
    }
    this.#isReceiving = false;
    if (this.#state === "stopped") {
      this.#outlet.end({ failed: false, reason: this.#stopReason }, messages);
    } else if (this.#state !== "givingUp") {
      this.#outlet.emit(messages);
    }
  }

  ended({ failed, reason }: Ending): void {
    this.#owner.producerEnded(failed ? { reason } : undefined);
    this.#outlet.end(COMPLETED);
  }

  pull(): void {
    const isPaused = this.#owner.paused && this.#state === "running";
    this.link.setFreeBytes(isPaused ? 0 : Infinity);
    if (!isPaused) this.#upstream.askUpTo(this.#outlet.wanted());
  }
}
