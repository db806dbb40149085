import { once } from "node:events";
import { createServer } from "node:http";
import { forEach } from "headgate";
import { onTestFinished } from "vitest";

/** A loopback server that answers its nth request with the nth handler, and later ones with the last. */
export async function serve(...handlers) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const seen = { method: request.method, headers: request.headers, body: "", closed: false };
    const handler = handlers[Math.min(requests.push(seen), handlers.length) - 1];
    response.on("close", () => (seen.closed = true));
    for await (const chunk of request) seen.body += chunk;
    handler(response, request);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, requests };
}

/** Sends `body`, and breaks the connection once the client has had time to read it. */
export const drop = (response, body) =>
  response.write(body, () => setTimeout(() => response.destroy(), 25));

export const status = (code, headers?) => (response) => response.writeHead(code, headers).end();

/** Writes `chunk` for as long as the client takes it, and counts the bytes in `state.sent`. */
export function flood(response, chunk, state) {
  const write = () => {
    do state.sent += chunk.length;
    while (response.write(chunk));
  };
  response.on("drain", write);
  write();
}

/** The events of a source, and its error if it has one. */
export async function outcome(source) {
  const events = [];
  const error = await forEach(source, (event) => void events.push(event)).catch((reason) => reason);
  return { events, error };
}

/** Resolves once `state.sent` has stopped growing. */
export async function untilStill(state) {
  for (let before; before !== state.sent;) {
    before = state.sent;
    await new Promise((resolve) => setTimeout(resolve, 60));
  }
}
