import type { ServerResponse } from "node:http";

const READINGS_PER_TICK = 40;
const TICK_MS = 20;
/** Firefox never pauses a download, so an endless feed would fill its memory. */
const READINGS = 200_000;
const trace = "0".repeat(1000);

/** Sends up to 2,000 readings a second, of about 1 kB each, while the connection takes them. */
export function sendReadings(response: ServerResponse): void {
  // Without no-store, Chromium itself reads the body ahead of the page.
  response.writeHead(200, { "content-type": "application/x-ndjson", "cache-control": "no-store" });
  let id = 0;
  const timer = setInterval(() => {
    if (response.writableNeedDrain) return;
    const line = () => `${JSON.stringify({ id: id++, trace })}\n`;
    response.write(Array.from({ length: READINGS_PER_TICK }, line).join(""));
    if (id < READINGS) return;
    clearInterval(timer);
    response.end();
  }, TICK_MS);
  response.on("close", () => clearInterval(timer));
}
