import { createParser } from "eventsource-parser";
import { forEach, from, reduce } from "headgate";
import { sse } from "headgate/http";
import { faster, rate } from "../measure.js";
import { headgate } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";

const EVENTS = 50_000;
const CHUNK = 16 * 1024;
const WORDS = ["The", " river", " rises", " in", " spring", ",", " and", " the", " gate", " opens"];

const SHAPES = {
  tokens: (data) => `data: ${data}\n\n`,
  named: (data, n) => `id: ${n}\nevent: delta\ndata: ${data}\n\n`,
};

const READERS = {
  "Into reduce": (chunks, onEvent) =>
    reduce(from(chunks).pipe(sse()), (_, event) => onEvent(event), undefined),
  "Into forEach": (chunks, onEvent) => forEach(from(chunks).pipe(sse()), onEvent),
  "eventsource-parser"(chunks, onEvent) {
    const parser = createParser({ onEvent });
    const decoder = new TextDecoder();
    for (const chunk of chunks) parser.feed(decoder.decode(chunk, { stream: true }));
  },
};

async function measure(shape, read) {
  await headgate.warmed();
  const payloads = Array.from({ length: EVENTS }, (_, index) =>
    JSON.stringify({ type: "delta", index, delta: { text: WORDS[index % WORDS.length] } }),
  );
  const bytes = new TextEncoder().encode(payloads.map(shape).join(""));
  const chunks = Array.from({ length: Math.ceil(bytes.length / CHUNK) }, (_, i) =>
    bytes.subarray(i * CHUNK, (i + 1) * CHUNK),
  );
  const run = async () => {
    const seen = { events: 0, characters: 0 };
    await read(chunks, ({ data }) => {
      seen.events++;
      seen.characters += data.length;
    });
    return seen;
  };
  return rate(EVENTS, run, { events: EVENTS, characters: payloads.join("").length });
}

const parsing = (title, lines, shape) => ({
  title,
  method: `50,000 events of ${lines}, as bytes in chunks of 16 KiB, each passed to a synchronous callback. \`forEach\` also buffers and measures events, in case its callback waits. eventsource-parser is fed by a streaming \`TextDecoder\`. ${WARMED}`,
  unit: "events/s",
  contestants: Object.fromEntries(
    Object.entries(READERS).map(([name, read]) => [name, () => measure(shape, read)]),
  ),
  targets: (figures) =>
    ["Into reduce", "Into forEach"].map((name) => faster(figures, name, "eventsource-parser", 0.9)),
});

export const interleaved = true;

export default {
  tokens: parsing("Server-sent events", "one line of JSON", SHAPES.tokens),
  named: parsing("Server-sent events with ids", "an id, a name and a line of JSON", SHAPES.named),
};
