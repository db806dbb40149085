import { once } from "node:events";
import { createServer, get as httpGet } from "node:http";
import { onTestFinished } from "vitest";

/** Serves `handler` on loopback until the test ends, and returns the URL. */
export async function serve(handler) {
  const server = createServer(handler);
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** The response of `handler`. As in most programs, nothing listens for the request's errors. */
export async function get(handler) {
  const url = await serve(handler);
  return new Promise((resolve) => httpGet(url, resolve));
}
