import type { Ending, Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
import { Batcher, type BatchLimits } from "../operators/batcher.js";
import type { Message } from "./message.js";
import type { BatchInfo } from "./options.js";

/** Beyond this many messages in open batches, the oldest batch closes early. */
export const MAX_HELD = 10_000;

export interface Batch extends Omit<BatchInfo, "batcher" | "size"> {
  readonly messages: Message[];
}

/** Keeps one open batch for each partition and batch key, and nothing for a key without one. */
export class KeyedBatches extends Relay<Message, Batch> {
  private readonly batchers: Map<unknown, Batcher<Message>>[] = [];
  private readonly closed: Batch[] = [];
  private held = 0;

  /** @param partitions - How many, or 0 without `partitionBy`. */
  constructor(
    subscriber: Subscriber<Batch>,
    private readonly limits: BatchLimits<Message>,
    private readonly partitions: number,
  ) {
    super(subscriber);
  }

  protected receive(messages: readonly Message[]): void {
    for (let i = 0; i < messages.length; i++) {
      const message = messages[i];
      const partition = this.partitions > 0 ? message.receipt.keyHash % this.partitions : undefined;
      const byKey = (this.batchers[partition ?? 0] ??= new Map());
      const batcher: Batcher<Message> =
        byKey.get(message.batchKey) ?? this.start(partition, message.batchKey);
      try {
        batcher.add(message);
        this.held++;
      } catch (reason) {
        // A batch whose message has already failed goes straight to being settled.
        this.closed.push({
          messages: [message.failed(reason)],
          partition,
          batchKey: message.batchKey,
          trigger: "flush",
        });
      }
      if (message.batchMode === "flush") batcher.flush();
      if (batcher.length === 0) byKey.delete(message.batchKey);
      if (this.held > Math.max(MAX_HELD, this.limits.size)) this.closeOldest(byKey);
    }
    this.emit(this.closed.splice(0));
  }

  protected override pull(): void {
    if (this.wanted > 0) this.ask(Math.min(this.limits.size, 100) - this.outstanding);
  }

  protected override upstreamEnded(ending: Ending): void {
    this.batchers.forEach((byKey) => byKey.forEach((batcher) => batcher.flush()));
    this.finish(ending, this.closed.splice(0));
  }

  protected override release(reason: unknown): unknown {
    this.batchers.forEach((byKey) => byKey.forEach((batcher) => batcher.take()));
    return super.release(reason);
  }

  private closeOldest(byKey: Map<unknown, Batcher<Message>>): void {
    for (const [key, batcher] of byKey) {
      batcher.flush("size");
      return void byKey.delete(key);
    }
  }

  private start(partition: number | undefined, batchKey: unknown): Batcher<Message> {
    const byKey = this.batchers[partition ?? 0];
    const batcher = new Batcher(this.limits, this.link.scope.clock, (messages, trigger) => {
      this.held -= messages.length;
      this.closed.push({ messages, partition, batchKey, trigger });
      if (trigger !== "timeout") return;
      byKey.delete(batchKey);
      this.emit(this.closed.splice(0));
    });
    byKey.set(batchKey, batcher);
    return batcher;
  }
}
