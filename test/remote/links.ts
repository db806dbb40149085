import { once } from "node:events";
import { forEach } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { onTestFinished } from "vitest";
import { WebSocket, WebSocketServer } from "ws";

/** A WebSocket server on loopback, which closes with the test. */
export async function listen() {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  onTestFinished(() => {
    for (const socket of server.clients) socket.terminate();
    server.close();
  });
  return { server, url: `ws://127.0.0.1:${server.address().port}` };
}

/** Each kind of connection: its two ends, and a way to break it without a goodbye. */
export const pairs = {
  async port() {
    const { port1, port2 } = new MessageChannel();
    onTestFinished(() => port1.close());
    return { serverEnd: port1, clientEnd: port2, sever: () => port1.close() };
  },
  async socket() {
    const { server, url } = await listen();
    const clientEnd = new WebSocket(url);
    const [[serverEnd]] = await Promise.all([once(server, "connection"), once(clientEnd, "open")]);
    return { serverEnd, clientEnd, sever: () => serverEnd.terminate() };
  },
};

export async function link(kind, sources, serveOptions?, remoteOptions?) {
  const pair = await pairs[kind]();
  const server = serveSources(pair.serverEnd, sources, serveOptions);
  const remote = remoteSources(pair.clientEnd, remoteOptions);
  return { ...pair, server, remote };
}

/** A source function without end, which counts what is read and reports its clean-up. */
export function endless(make = (index) => index) {
  let release;
  const state = {
    read: 0,
    signal: undefined,
    released: new Promise((resolve) => (release = resolve)),
    *source(_, { signal }) {
      state.signal = signal;
      try {
        for (;;) yield make(state.read++);
      } finally {
        release();
      }
    },
  };
  return state;
}

export async function outcome(source) {
  const events = [];
  const error = await forEach(source, (event) => void events.push(event)).then(
    () => undefined,
    (reason) => reason,
  );
  return { events, error };
}

export const upTo = (length) => Array.from({ length }, (_, i) => i);
