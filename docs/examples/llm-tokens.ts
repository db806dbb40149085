// Reads a language model's answer token by token, and speaks it one sentence at a time.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { forEach, map, stage, takeWhile } from "headgate";
import { fetchEvents, respond } from "headgate/http";

// A stand-in for the model's API, which sends each token as a server-sent event.
const server = createServer((_, response) => {
  const tokens = ["A head", "gate holds", " water back", ". It op", "ens on", " demand."];
  const events = [...tokens.map((text) => ({ data: { text } })), { data: "[DONE]" }];
  respond(events, response, { format: "sse" }).catch(console.error);
});
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/completions`;

async function speak(sentence: string): Promise<void> {
  await sleep(100);
  console.log("said:", sentence);
}

const sentences = fetchEvents(url, {
  method: "POST",
  headers: { "content-type": "application/json" },
  body: JSON.stringify({ prompt: "What is a headgate?", stream: true }),
  idleTimeout: 30_000,
}).pipe(
  takeWhile(({ data }) => data !== "[DONE]"),
  map(({ data }): string => JSON.parse(data).text),
  stage({
    init: () => ({ unfinished: "" }),
    handle(token, state) {
      const parts = (state.unfinished + token).split(/(?<=[.!?])\s/);
      state.unfinished = parts.pop() ?? "";
      return parts;
    },
    flush: ({ unfinished }) => (unfinished ? [unfinished] : []),
  }),
);

const stopButton = new AbortController(); // Aborting it closes the connection.
await forEach(sentences, speak, { signal: stopButton.signal });
// => said: A headgate holds water back.
// => said: It opens on demand.

server.close();
