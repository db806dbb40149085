import { Outlet } from "../../core/outlet.js";
import type { Subscriber } from "../../core/protocol.js";
import type { Consumer, Deliveries, FileQueueMessage } from "./deliveries.js";

/** Takes messages only in the step that delivers them, so it never holds any when cancelled. */
export class MessageOutlet<T> extends Outlet<FileQueueMessage<T>> implements Consumer {
  private pulling = false;

  constructor(
    subscriber: Subscriber<FileQueueMessage<T>>,
    private readonly deliveries: Deliveries<T>,
    private readonly follow: boolean,
  ) {
    super(subscriber);
    deliveries.consumers.add(this);
  }

  readFailed(error: unknown): void {
    this.fail(error);
  }

  protected pull(): void {
    if (this.pulling) return;
    const { deliveries } = this;
    this.pulling = true;
    while (this.wanted > 0 && !deliveries.closed) {
      const messages: FileQueueMessage<T>[] = [];
      try {
        deliveries.take(this.wanted, messages);
      } catch (error) {
        return this.fail(error, messages);
      }
      if (messages.length === 0) break;
      this.emit(messages);
    }
    this.pulling = false;
    if (deliveries.closed || (!this.follow && deliveries.exhausted)) this.end();
    else if (this.wanted > 0) deliveries.load();
  }

  protected release(): void {
    this.deliveries.consumers.delete(this);
  }
}
