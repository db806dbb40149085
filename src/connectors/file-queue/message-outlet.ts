import { COMPLETED } from "../../core/protocol/contract.js";
import type { Connect } from "../../core/protocol/outlet.js";
import type { Deliveries, FileQueueMessage } from "./deliveries.js";

/** Takes messages only in the step that delivers them, so it never holds any when cancelled. */
export function messageOutlet<T>(
  deliveries: Deliveries<T>,
  follow: boolean,
): Connect<FileQueueMessage<T>> {
  return (outlet) => {
    const deliverLoaded = {
      advance(): boolean {
        if (outlet.wanted() === 0 || deliveries.closed) return false;
        const messages: FileQueueMessage<T>[] = [];
        try {
          deliveries.take(outlet.wanted(), messages);
        } catch (error) {
          outlet.fail(error, messages);
          return false;
        }
        if (messages.length === 0) return false;
        outlet.emit(messages);
        return true;
      },
    };

    outlet.keepScope();
    deliveries.consumers.add(outlet);
    return {
      pull() {
        if (!outlet.runLoop(deliverLoaded)) return;
        if (deliveries.closed || (!follow && deliveries.exhausted)) outlet.end(COMPLETED);
        else if (outlet.wanted() > 0) deliveries.load();
      },
      cleanUp: () => void deliveries.consumers.delete(outlet),
    };
  };
}
