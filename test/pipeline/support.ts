import { createMessage } from "headgate/pipeline";
import { vi } from "vitest";

/** An acknowledger that records, and a way to make its messages. */
export function recorder() {
  const log = { successful: [], failed: [], reasons: [], calls: 0 };
  const acknowledger = {
    ack(successful, failed) {
      log.calls++;
      log.successful.push(...successful.map((message) => message.ackData));
      log.failed.push(...failed.map((message) => message.ackData));
      log.reasons.push(...failed.map((message) => message.reason));
    },
  };
  return { log, transform: (data) => createMessage(data, { acknowledger, ackData: data }) };
}

export function listen(pipeline, name) {
  const events = [];
  pipeline.on(name, (event) => events.push(event));
  return events;
}

export const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);
export const ascending = (list) => list.toSorted((a, b) => a - b);
