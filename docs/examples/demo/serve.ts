// Serves the demo's pages and the data that they read, on loopback.
import { fileURLToPath } from "node:url";
import { serveSources } from "headgate/remote";
import { createServer, type ViteDevServer } from "vite";
import { addSlash } from "./server/add-slash.js";
import { generateArchive } from "./server/archive.js";
import { sendReadings } from "./server/readings.js";
import { sendRange } from "./server/send-range.js";
import { acceptSockets } from "./server/sockets.js";
import { createSources } from "./server/sources.js";

const root = fileURLToPath(new URL(".", import.meta.url));
let archive: Promise<Buffer> | undefined;

function configureServer({ middlewares, httpServer }: ViteDevServer): void {
  middlewares.use(addSlash(root));
  middlewares.use("/readings", (_request, response) => sendReadings(response));
  middlewares.use("/plant.gorilla", (request, response, fail) => {
    // It takes a second or two to make, so only the page that needs it waits.
    archive ??= generateArchive();
    archive.then((file) => sendRange(file, request, response), fail);
  });
  const onUpgrade = acceptSockets("/sources", (socket) => serveSources(socket, createSources()));
  // It goes first, so that its check of the origin also covers Vite's own socket.
  httpServer?.prependListener("upgrade", onUpgrade);
}

const server = await createServer({
  root,
  configFile: false,
  appType: "mpa",
  server: { host: "127.0.0.1", cors: false },
  plugins: [{ name: "data", configureServer }],
});
await server.listen();
console.log(`The demo is at ${server.resolvedUrls?.local[0]}`);
