import { once } from "node:events";
import { createServer, get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { respond } from "headgate/http";
import { onTestFinished } from "vitest";

export const MIB = 2 ** 20;

/** Starts a loopback server for one test. */
export async function listen(handler, create = createServer) {
  const server = create(handler);
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const { port } = server.address();
  return { port, url: `http://127.0.0.1:${port}` };
}

/** Serves `input` once. `outcome` is "resolved", or the rejection, which gets a 500 if it still can. */
export async function serve(input, options, { create, before } = {}) {
  let settle;
  const outcome = new Promise((resolve) => (settle = resolve));
  const address = await listen(async (_request, response) => {
    await before?.(response);
    respond(input, response, options).then(
      () => settle("resolved"),
      (error) => {
        // A careless handler, which ends the response whatever has happened.
        if (!response.headersSent) response.statusCode = 500;
        response.end(response.headersSent ? undefined : "sorry");
        settle(error);
      },
    );
  }, create);
  return { ...address, outcome };
}

/** Resolves to the response, which is not read until the test does so. */
export async function request(url, options = {}) {
  const [response] = await once(get(url, { agent: false, ...options }), "response");
  return response;
}

/** Reads to the end, and gives the text and the error that ended it, if any. */
export function readAll(stream) {
  return new Promise((resolve) => {
    let text = "";
    stream.setEncoding("utf8").on("data", (chunk) => (text += chunk));
    stream.on("end", () => resolve({ text })).on("error", (error) => resolve({ text, error }));
  });
}

/** An endless generator of `event`, which counts what is taken from it. */
export function endless(event) {
  const state = { made: 0, isClosed: false };
  function* events() {
    try {
      for (;;) yield (state.made++, event);
    } finally {
      state.isClosed = true;
    }
  }
  return Object.assign(state, { events: events() });
}

/** Waits until a count has stopped growing. Sockets fill on real time. */
export async function steady(count) {
  for (let before = 0; ;) {
    await sleep(40);
    if (before > 0 && count() === before) return before;
    before = count();
  }
}
