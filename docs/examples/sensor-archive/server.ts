import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { pipeline, type Readable } from "node:stream";

export interface Server {
  /** Serves what `open` returns, and gives its URL. */
  share(open: () => Readable): string;
  close(): void;
}

/** A loopback HTTP server. It serves only what is shared, under paths that cannot be guessed. */
export async function startServer(): Promise<Server> {
  const shared = new Map<string | undefined, () => Readable>();
  const server = createServer((request, response) => {
    const open = shared.get(request.url);
    // A failed read cuts the connection, which the client reports.
    if (open) pipeline(open(), response, () => {});
    else response.writeHead(404).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;

  return {
    share(open) {
      const path = `/${randomUUID()}`;
      shared.set(path, open);
      return `http://127.0.0.1:${port}${path}`;
    },
    close: () => server.close().closeAllConnections(),
  };
}
