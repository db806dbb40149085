// Relays a language model's answer, and lets a client that loses its connection go on where it was.
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { broadcast, HeadgateError, type Hub, map, takeWhile } from "headgate";
import { fetchEvents, respond } from "headgate/http";

async function listen(server: Server): Promise<string> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

// A stand-in for the model's API, which sends each token as a server-sent event.
let prompts = 0;
async function* think() {
  prompts++;
  for (const token of ["A head", "gate holds", " water back", ". It op", "ens on", " demand."])
    yield await sleep(50, { data: { text: token } });
  yield { data: "[DONE]" };
}
const model = createServer((_, response) => {
  respond(think(), response, { format: "sse" }).catch(console.error);
});
const modelUrl = await listen(model);

// The gateway. In a real one, an answer's key also names the user who may read it.
const answers = new Map<string, { hub: Hub<{ id: number; data: string }>; idle: NodeJS.Timeout }>();

function startAnswer(key: string, prompt: string): void {
  const body = JSON.stringify({ prompt, stream: true });
  const tokens = fetchEvents(modelUrl, { method: "POST", body, idleTimeout: 30_000 }).pipe(
    takeWhile(({ data }) => data !== "[DONE]"),
    map(({ data }, index) => ({ id: index, data: String(JSON.parse(data).text) })),
  );
  const hub = broadcast(tokens, { replay: 10_000 });
  // An answer is freed a minute after its last client, whether it is finished or not.
  const idle = setTimeout(() => {
    if (hub.stats().branches.length > 0) return;
    answers.delete(key);
    void hub.close();
  }, 60_000).unref();
  answers.set(key, { hub, idle });
}

/** Asking again would not help, so each of these is a status that clients do not retry. */
function statusOf(error: unknown): number {
  const code = error instanceof HeadgateError && error.code;
  if (code === "INVALID_OPTION") return 400; // The id is not one of ours.
  return code === "NOT_REPLAYABLE" ? 410 : 424; // The position is gone, or the model failed.
}

const gateway = createServer(async (request, response) => {
  const key = String(request.url);
  const lastId = request.headers["last-event-id"];
  try {
    const prompt = await text(request);
    if (!lastId && !answers.has(key)) startAnswer(key, prompt);
    const answer = answers.get(key);
    if (!answer) return void response.writeHead(410).end();
    const rest = answer.hub.branch({ from: lastId ? Number(lastId) + 1 : 0 });
    // The deadline ends a connection that has stalled. A client that is still there reconnects.
    await respond(rest, response, { format: "sse", signal: AbortSignal.timeout(300_000) });
  } catch (error) {
    console.error(error);
    if (!response.headersSent) response.writeHead(statusOf(error)).end();
  } finally {
    answers.get(key)?.idle.refresh();
  }
});
const gatewayUrl = await listen(gateway);

// The client. It reconnects with Last-Event-ID after a failure, and stops at a clean end.
const events = fetchEvents(`${gatewayUrl}/answers/${crypto.randomUUID()}`, {
  method: "PUT",
  body: "What is a headgate?",
  reconnect: "on-error",
});
let reply = "";
for await (const { id, data } of events) {
  reply += data;
  if (id === "1") gateway.closeAllConnections(); // The network fails in mid-answer.
}
console.log(reply); // => A headgate holds water back. It opens on demand.
console.log("prompts:", prompts); // => prompts: 1

gateway.close();
model.close();
