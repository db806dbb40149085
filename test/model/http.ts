// Operator parts from headgate/http. The sources read the chain above them through a stand-in `fetch`.
import { download, fetchEvents, sse } from "headgate/http";
import { hg } from "./api.js";
import { idOf, planEvents } from "./events.js";
import { lossy } from "./expectation.js";
import { piped } from "./operators.js";

/** Writes each id as a server-sent event that is cut in two, and reads it back with `read`. */
function planEventStream(world, expected, read) {
  const { newline } = world.note({ newline: world.pick("\n", "\r\n", "\r") });
  const make = planEvents(world);
  const handle = (event) => {
    const bytes = Buffer.from(`data: ${idOf(event)}${newline}${newline}`);
    const at = world.int(0, bytes.length);
    return [bytes.subarray(0, at), bytes.subarray(at)];
  };
  const parse = hg.map(({ data }) => make(Number(data)));
  return { expected, apply: piped(hg.stage({ handle }), read, parse) };
}

function planRequest(world, expected, read) {
  if (!world.chance(0.4)) return;
  world.sinkAwaitsCleanUp = false;
  const headers = { "content-type": "text/event-stream", etag: '"1"' };
  return planEventStream(world, lossy(expected), (source) => {
    const fetch = async () => new Response(hg.toReadableStream(source), { headers });
    return read({ fetch, retry: { count: 0 } });
  });
}

export const httpOperators = {
  sse: (world, expected) => planEventStream(world, expected, sse()),
  fetchEvents: (world, expected) =>
    planRequest(world, expected, (options) => fetchEvents("/", options)),
  download: (world, expected) =>
    planRequest(world, expected, (options) => download("/", options).pipe(sse())),
};
