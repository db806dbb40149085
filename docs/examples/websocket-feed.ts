// A server offers an endless feed over a WebSocket, and a slow client sets its pace.
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { forEach, take } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { WebSocket, WebSocketServer } from "ws";

// The server. Its generator stands for a database cursor or a log.
let produced = 0;
const sources = {
  async *trades(symbol: string) {
    for (;;) yield { symbol, id: ++produced };
  },
};
const server = new WebSocketServer({ host: "127.0.0.1", port: 0, maxPayload: 1024 * 1024 });
server.on("connection", (socket) => serveSources(socket, sources));
await once(server, "listening");
const url = `ws://127.0.0.1:${(server.address() as AddressInfo).port}`;

// The client. In a browser, use the global WebSocket.
const remote = remoteSources<typeof sources>(new WebSocket(url));
const trades = remote.source("trades", "ACME", { maxDemand: 10 });

let furthestAhead = 0;
await forEach(trades.pipe(take(50)), async (trade) => {
  await sleep(10); // Stands for drawing or storing the trade.
  furthestAhead = Math.max(furthestAhead, produced - trade.id);
  if (trade.id % 25 === 0) console.log(trade);
});
// => { symbol: 'ACME', id: 25 }
// => { symbol: 'ACME', id: 50 }
console.log("at most 10 ahead:", furthestAhead <= 10); // => at most 10 ahead: true

remote.close();
server.close();
