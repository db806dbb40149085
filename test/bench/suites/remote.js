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

/** Folds the arrays that `channel` receives, until an empty one. */
const readArrays = (channel, send, decode) => (request, fold) =>
  new Promise((resolve) => {
    let result = 0;
    channel.removeAllListeners("message").on("message", (data) => {
      const events = decode(data);
      for (const event of events) result = fold(result, event);
      if (events.length === 0) resolve(result);
    });
    send(request);
  });

async function readBareSocket(_, url) {
  const socket = new WebSocket(url);
  await once(socket, "open");
  return readArrays(socket, (request) => socket.send(JSON.stringify(request)), JSON.parse);
}

const readBarePort = (worker) =>
  readArrays(
    worker,
    (request) => worker.postMessage(request),
    (events) => events,
  );

const EVENTS =
  "A generator in another thread makes 20,000 objects of three fields. Both ends are warmed, and " +
  "six other streams cross the connection first. The peer sends arrays of 1000, with no backpressure.";

export default {
  socket: {
    title: "Events over a WebSocket",
    method: `${EVENTS} The objects cross \`ws\` on loopback as JSON.`,
    unit: "events/s",
    contestants: {
      Headgate: () => contest("socket", (_, url) => readRemote(new WebSocket(url))),
      "bare ws": () => contest("bareSocket", readBareSocket),
    },
    targets: (figures) => [faster(figures, "Headgate", "bare ws", 0.5)],
  },
  port: {
    title: "Events over a MessagePort",
    method: EVENTS,
    unit: "events/s",
    contestants: {
      Headgate: () => contest("port", readRemote),
      "bare postMessage": () => contest("barePort", readBarePort),
    },
    targets: (figures) => [faster(figures, "Headgate", "bare postMessage", 0.5)],
  },
};
