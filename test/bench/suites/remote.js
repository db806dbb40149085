import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { reduce } from "headgate";
import { remoteSources } from "headgate/remote";
import { WebSocket } from "ws";
import { faster, rate } from "../measure.js";
import { headgate } from "../warm-up/libraries.js";
import { WORKLOADS } from "../warm-up/workloads.js";

export const interleaved = true;

const LENGTH = 20_000;
const addId = (sum, { id }) => sum + id;
/** Those that come first are numbers, strings and plain objects, which JSON can carry. */
const JSON_WORKLOADS = WORKLOADS.slice(0, 6);

/** Starts the sending end in a thread, and measures `read` on the connection that `connect` makes. */
async function contest(sender, connect) {
  const worker = new Worker(new URL("../workers/remote-senders.js", import.meta.url), {
    workerData: sender,
  });
  const [address] = await once(worker, "message");
  const read = await connect(worker, address);
  await headgate.warmed();
  for (const [workload, { fold }] of JSON_WORKLOADS.entries()) {
    await read({ length: 3000, workload }, fold);
  }
  const expected = (LENGTH * (LENGTH + 1)) / 2;
  const figure = await rate(LENGTH, () => read({ length: LENGTH }, addId), expected, 1.5);
  await worker.terminate();
  return figure;
}

function readRemote(port) {
  const remote = remoteSources(port);
  return (request, fold) => reduce(remote.source("events", request), fold, 0);
}

async function readEachMessage(url) {
  const socket = new WebSocket(url);
  await once(socket, "open");
  return (request, fold) =>
    new Promise((resolve) => {
      let result = 0;
      socket.removeAllListeners("message").on("message", (data) => {
        const event = JSON.parse(data);
        if (event === null) resolve(result);
        else result = fold(result, event);
      });
      socket.send(JSON.stringify(request));
    });
}

const readTransferred = (worker) => async (request, fold) => {
  worker.postMessage(request);
  const [stream] = await once(worker, "message");
  let result = 0;
  for await (const event of stream) result = fold(result, event);
  return result;
};

const EVENTS =
  "A generator in another thread makes 20,000 objects of three fields. Both ends are warmed, and " +
  "six other streams cross the connection first.";

export default {
  socket: {
    title: "Small events over a WebSocket",
    method: `${EVENTS} The objects cross \`ws\` on loopback as JSON. The peer has no backpressure.`,
    unit: "events/s",
    contestants: {
      Headgate: () => contest("socket", (_, url) => readRemote(new WebSocket(url))),
      "One ws.send each": () => contest("eachMessage", (_, url) => readEachMessage(url)),
    },
    targets: (figures) => [faster(figures, "Headgate", "One ws.send each", 3)],
  },
  port: {
    title: "Small events over a MessagePort",
    method: `${EVENTS} The peer transfers a \`ReadableStream\` with a high-water mark of 1,000.`,
    unit: "events/s",
    contestants: {
      Headgate: () => contest("port", readRemote),
      "Transferred ReadableStream": () => contest("transferred", readTransferred),
    },
    targets: (figures) => [faster(figures, "Headgate", "Transferred ReadableStream", 10)],
  },
};
