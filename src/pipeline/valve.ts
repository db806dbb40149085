import { Link } from "../core/link.js";
import { COMPLETED, type Connectable, type Ending, type Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
import type { Message } from "./message.js";

/** What a valve answers to. */
export interface ValveOwner {
  readonly paused: boolean;
  /** Turns a raw event into a message that the pipeline holds, or skips it. */
  admit(event: unknown): Message | undefined;
  /** The producer has ended, by itself or by being shut. */
  shut(failure?: { reason: unknown }): void;
}

/** Where one producer's events become the pipeline's. Its end is never an error, so the rest drains. */
export class Valve extends Relay<unknown, Message> {
  /** Pausing this link also holds back what has already been asked for. */
  private readonly intake = new Link(this.link.scope);
  private receiving = false;
  private shutting: { reason: unknown } | undefined;

  constructor(
    subscriber: Subscriber<Message>,
    private readonly owner: ValveOwner,
  ) {
    super(subscriber);
  }

  override attach(source: Connectable<unknown>): this {
    return super.attach(source, this.intake);
  }

  shut(reason: unknown): void {
    this.shutting = { reason };
    if (!this.receiving) this.finish({ ...COMPLETED, reason });
  }

  protected receive(events: readonly unknown[]): void {
    const messages: Message[] = [];
    // A transformer may stop the pipeline, and the rest of this delivery is taken all the same.
    this.receiving = true;
    for (let i = 0; i < events.length; i++) {
      const message = this.owner.admit(events[i]);
      if (message) messages.push(message);
    }
    this.receiving = false;
    if (this.shutting) this.finish({ ...COMPLETED, ...this.shutting }, messages);
    else this.emit(messages);
  }

  protected override pull(): void {
    this.intake.setPaused(this.owner.paused);
    if (!this.owner.paused) super.pull();
  }

  protected override upstreamEnded({ failed, reason }: Ending): void {
    this.owner.shut(failed ? { reason } : undefined);
    this.end();
  }
}
