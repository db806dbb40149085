import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { reduce } from "headgate";
import { remoteSources } from "headgate/remote";
import { WebSocket } from "ws";
import { count, faster, rate } from "../measure.js";

export const interleaved = true;

const LENGTH = 20_000;
const addId = (sum, { id }) => sum + id;
const EXPECTED = [...count(LENGTH)].reduce((sum, id) => sum + id, 0);

/** Starts the sending end in a thread, and measures `read` on the connection that `connect` makes. */
async function contest(sender, connect) {
  const worker = new Worker(new URL("../workers/remote-senders.js", import.meta.url), {
    workerData: sender,
  });
  const [address] = await once(worker, "message");
  const figure = await rate(LENGTH, await connect(worker, address), EXPECTED, 1.5);
  await worker.terminate();
  return figure;
}

function readRemote(port) {
  const remote = remoteSources(port);
  return () => reduce(remote.source("ticks", LENGTH), addId, 0);
}

async function readEachMessage(url) {
  const socket = new WebSocket(url);
  await once(socket, "open");
  return () =>
    new Promise((resolve) => {
      let sum = 0;
      socket.removeAllListeners("message").on("message", (data) => {
        const tick = JSON.parse(data);
        if (tick === null) resolve(sum);
        else sum = addId(sum, tick);
      });
      socket.send(String(LENGTH));
    });
}

const readTransferred = (worker) => async () => {
  worker.postMessage(LENGTH);
  const [stream] = await once(worker, "message");
  let sum = 0;
  for await (const tick of stream) sum = addId(sum, tick);
  return sum;
};

const EVENTS = "A generator in another thread makes 20,000 objects of three fields.";

export default {
  socket: {
    title: "Small events over a WebSocket",
    method: `${EVENTS} They cross \`ws\` on loopback as JSON, on a connection that stays open. The peer has no backpressure.`,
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
