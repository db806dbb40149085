// The sending ends of the remote suite. Each reports that it is ready, with its URL if it has one.
import { once } from "node:events";
import { parentPort, workerData } from "node:worker_threads";
import { serveSources } from "headgate/remote";
import { WebSocketServer } from "ws";
import { headgate } from "../warm-up/libraries.js";
import { WORKLOADS } from "../warm-up/workloads.js";

const tick = (id) => ({ id, symbol: "ACME", price: 100 + (id % 800) / 8 });

/** The events of one of the warm-up's workloads, or else the ticks that are timed. */
function* events({ length, workload }) {
  const event = WORKLOADS[workload]?.event ?? tick;
  for (let n = 1; n <= length; n++) yield event(n);
}

async function listen(onConnection) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }).on("connection", onConnection);
  await once(server, "listening");
  return `ws://127.0.0.1:${server.address().port}`;
}

/** Sends the events in arrays of 1000, and then an empty array. */
function sendArrays(request, send) {
  let array = [];
  for (const event of events(request)) {
    if (array.push(event) < 1000) continue;
    send(array);
    array = [];
  }
  if (array.length > 0) send(array);
  send([]);
}

const senders = {
  socket: () => listen((socket) => serveSources(socket, { events })),
  bareSocket: () =>
    listen((socket) =>
      socket.on("message", (request) =>
        sendArrays(JSON.parse(request), (array) => socket.send(JSON.stringify(array))),
      ),
    ),
  port: () => void serveSources(parentPort, { events }),
  barePort: () =>
    void parentPort.on("message", (request) =>
      sendArrays(request, (array) => parentPort.postMessage(array)),
    ),
};

await headgate.warmed();
parentPort.postMessage(await senders[workerData]());
