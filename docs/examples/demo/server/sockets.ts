import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";

/** A browser lets any site open a WebSocket to loopback, so the server must check who asks. */
function isFromOwnPage({ headers, socket }: IncomingMessage): boolean {
  const hosts = ["127.0.0.1", "localhost"];
  return hosts.some((host) => headers.origin === `http://${host}:${socket.localPort}`);
}

/** Makes a listener for `upgrade` that accepts sockets at `path`, and leaves other paths to Vite. */
export function acceptSockets(
  path: string,
  onConnection: (socket: WebSocket) => void,
): (request: IncomingMessage, socket: Duplex, head: Buffer) => void {
  const sockets = new WebSocketServer({ noServer: true, maxPayload: 65_536 });
  return (request, socket, head) => {
    if (!isFromOwnPage(request)) {
      socket.on("error", () => socket.destroy());
      socket.end("HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n", () => socket.destroy());
    } else if (request.url === path) {
      sockets.handleUpgrade(request, socket, head, onConnection);
    }
  };
}
