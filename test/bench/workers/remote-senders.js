// The sending ends of the remote suite. Each reports that it is ready, with its URL if it has one.
import { once } from "node:events";
import { parentPort, workerData } from "node:worker_threads";
import { serveSources } from "headgate/remote";
import { WebSocketServer } from "ws";

function* ticks(length) {
  for (let id = 0; id < length; id++) yield { id, symbol: "ACME", price: 100 + (id % 800) / 8 };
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
  socket: () => listen((socket) => serveSources(socket, { ticks })),
  eachMessage: () =>
    listen((socket) =>
      socket.on("message", (length) => {
        for (const tick of ticks(Number(length))) socket.send(JSON.stringify(tick));
        socket.send("null");
      }),
    ),
  port: () => void serveSources(parentPort, { ticks }),
  transferred: () =>
    void parentPort.on("message", (length) => {
      const stream = streamOf(ticks(length));
      parentPort.postMessage(stream, [stream]);
    }),
};

parentPort.postMessage(await senders[workerData]());
