import { loop } from "../../core/loop.js";
import { connectStage } from "../../core/outlet.js";
import { COMPLETED, type Connect } from "../../core/protocol.js";
import type { Deliveries, FileQueueMessage } from "./deliveries.js";

/** Takes messages only in the step that delivers them, so it never holds any when cancelled. */
export function messageOutlet<T>(
  deliveries: Deliveries<T>,
  follow: boolean,
): Connect<FileQueueMessage<T>> {
  return connectStage((outlet) => {
    const deliverLoaded = loop(outlet, () => {
      if (outlet.wanted() === 0 || deliveries.closed) return false;
      const messages: FileQueueMessage<T>[] = [];
      try {
        deliveries.take(outlet.wanted(), messages);
      } catch (error) {
        return outlet.fail(error, messages);
      }
      outlet.emit(messages);
      return messages.length > 0;
    });

    deliveries.consumers.add(outlet);
    return {
      pull() {
        deliverLoaded();
        if (outlet.holds > 0) return;
        if (deliveries.closed || (!follow && deliveries.exhausted)) outlet.end(COMPLETED);
        else if (outlet.wanted() > 0) deliveries.load();
      },
      release: () => deliveries.consumers.delete(outlet),
    };
  });
}
