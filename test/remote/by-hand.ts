// A peer that writes the messages of docs/remote-protocol.md itself, and so can break their rules.
import { once } from "node:events";
import { WebSocket } from "ws";

export const MAX = Number.MAX_SAFE_INTEGER;

const message = (type, fields?) => ({ headgate: 1, type, ...fields });

export const messages = {
  hello: () => message("hello"),
  ready: () => message("ready", { maxMessageBytes: 2 ** 20 }),
  open: (id, name, fields?) =>
    message("open", { id, name, arguments: [], maxBytes: MAX, maxMessageBytes: MAX, ...fields }),
  credit: (id, count, fields?) =>
    message("credit", { id, count, stride: 500, freed: 0, ...fields }),
  batch: (id, events, fields?) => message("batch", { id, events, ...fields }),
  cancel: (id) => message("cancel", { id }),
  end: (id, fields?) => message("end", { id, ...fields }),
  ping: () => message("ping"),
  pong: () => message("pong"),
  close: (fields?) => message("close", fields),
};

/** A binary message: a line of JSON, and a payload. */
export const binary = (header, payload) =>
  Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), Buffer.from(payload)]);

/** Text and bytes go as they are, and anything else as JSON. */
export const toFrame = (data) =>
  typeof data === "string" || data instanceof Uint8Array ? data : JSON.stringify(data);

/** Records what an open `ws` socket receives. */
export function byHand(socket) {
  const received = [];
  socket.on("message", (data) => received.push(JSON.parse(String(data).split("\n")[0])));
  socket.on("error", () => {});
  const peer = {
    socket,
    received,
    closed: new Promise((resolve) => socket.once("close", resolve)),
    send: (...all) => all.forEach((data) => socket.send(toFrame(data))),
    /** The first message that has these fields, once it has come. */
    async next(fields) {
      const matches = (it) => Object.entries(fields).every(([key, value]) => it[key] === value);
      while (!received.some(matches)) await once(socket, "message");
      return received.find(matches);
    },
    /** Resolves once the other end has handled everything sent so far. */
    async roundTrip() {
      peer.send(messages.ping());
      received.splice(received.indexOf(await peer.next({ type: "pong" })), 1);
    },
  };
  return peer;
}

export async function connectByHand(url) {
  const peer = byHand(new WebSocket(url));
  await once(peer.socket, "open");
  return peer;
}
