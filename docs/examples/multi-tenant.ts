// Each tenant's readings are stored in batches of their own, and alerts overtake them.
import { createMessage, startPipeline } from "headgate/pipeline";

const readings = [
  { tenant: "north", celsius: 20 },
  { tenant: "south", celsius: 95 },
  { tenant: "north", celsius: 21 },
  { tenant: "south", celsius: 60 },
];
const stored = new Map<unknown, number[]>();

await startPipeline({
  source: readings,
  transform: (reading) => createMessage(reading),
  context: { alertAbove: 90 },
  partitionBy: (message) => message.data.tenant,
  handleMessage: (message, { context }) =>
    message.data.celsius > context.alertAbove
      ? message.withBatcher("alerts").withBatchMode("flush")
      : message.withBatcher("store").withBatchKey(message.data.tenant),
  batchers: {
    alerts: { handleBatch: ([{ data }]) => console.log("alert:", data.tenant, data.celsius) },
    store: {
      concurrency: 4,
      handleBatch: (messages, { batchKey }) =>
        stored.set(
          batchKey,
          messages.map(({ data }) => data.celsius),
        ),
    },
  },
}).done;
// => alert: south 95

console.log(stored.get("north"), stored.get("south")); // => [ 20, 21 ] [ 60 ]
