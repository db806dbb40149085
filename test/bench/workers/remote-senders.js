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

function streamOf(iterator) {
  const pull = (controller) => {
    const { done, value } = iterator.next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  return new ReadableStream({ pull }, { highWaterMark: 1000 });
}

const senders = {
  socket: () => listen((socket) => serveSources(socket, { events })),
  eachMessage: () =>
    listen((socket) =>
      socket.on("message", (request) => {
        for (const event of events(JSON.parse(request))) socket.send(JSON.stringify(event));
        socket.send("null");
      }),
    ),
  port: () => void serveSources(parentPort, { events }),
  transferred: () =>
    void parentPort.on("message", (request) => {
      const stream = streamOf(events(request));
      parentPort.postMessage(stream, [stream]);
    }),
};

await headgate.warmed();
parentPort.postMessage(await senders[workerData]());
