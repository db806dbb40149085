import { KeyMap } from "../core/helpers/key-map.js";
import type { Operator } from "../core/source.js";
import { Batcher, type BatchLimits } from "../operators/batcher.js";
import { operate } from "../operators/operate.js";
import type { Message } from "./message.js";
import type { BatchInfo } from "./options.js";

/** Beyond this many messages in open batches, the oldest batch closes early. */
export const MAX_HELD = 10_000;

export interface KeyedBatch extends Omit<BatchInfo, "batcher" | "size"> {
  readonly messages: Message[];
}

/**
 * Keeps one open batch for each partition and batch key, and nothing for a key without one.
 *
 * @param partitions - How many, or 0 without `partitionBy`.
 */
export function keyedBatches(
  limits: BatchLimits<Message>,
  partitions: number,
): Operator<Message, KeyedBatch> {
  return operate((outlet, upstream) => {
    const batchers: KeyMap<Batcher<Message>>[] = [];
    const closed: KeyedBatch[] = [];
    let held = 0;
    const open = (): [unknown, Batcher<Message>][] => batchers.flatMap((byKey) => [...byKey]);

    const start = (partition: number | undefined, batchKey: unknown): Batcher<Message> => {
      const byKey = batchers[partition ?? 0];
      const batcher = new Batcher(limits, outlet, (messages, trigger) => {
        held -= messages.length;
        closed.push({ messages, partition, batchKey, trigger });
        if (trigger !== "timeout") return;
        byKey.delete(batchKey);
        outlet.emit(closed.splice(0));
      });
      byKey.set(batchKey, batcher);
      return batcher;
    };

    const add = (message: Message): void => {
      const { batchKey } = message;
      const partition = partitions > 0 ? message.receipt.keyHash % partitions : undefined;
      const byKey = (batchers[partition ?? 0] ??= new KeyMap<Batcher<Message>>());
      const batcher = byKey.get(batchKey) ?? start(partition, batchKey);
      try {
        batcher.add(message);
        held++;
      } catch (reason) {
        // A batch whose message has already failed goes straight to being settled.
        closed.push({ messages: [message.failed(reason)], partition, batchKey, trigger: "flush" });
      }
      if (message.batchMode === "flush") batcher.flush("flush");
      if (batcher.length === 0) byKey.delete(batchKey);
      if (held > Math.max(MAX_HELD, limits.size)) closeOldest(byKey);
    };

    return {
      receive(messages) {
        for (let i = 0; i < messages.length; i++) add(messages[i]);
        outlet.emit(closed.splice(0));
      },
      ended(ending) {
        for (const [, batcher] of open()) batcher.flush("flush");
        outlet.end(ending, closed.splice(0));
      },
      pull() {
        if (outlet.wanted() > 0) upstream.askUpTo(Math.min(limits.size, 100));
      },
      cleanUp() {
        for (const [, batcher] of open()) batcher.take();
      },
    };
  });
}

function closeOldest(byKey: KeyMap<Batcher<Message>>): void {
  for (const [key, batcher] of byKey) {
    batcher.flush("size");
    return void byKey.delete(key);
  }
}
