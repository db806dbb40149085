import { toArray } from "headgate";
import { openArchive } from "headgate/gorilla";

/**
 * A `fetch` that serves `file` by ranges, and notes each request. `intercept`, if a test sets it, gets
 * the request and may answer in its place.
 */
export function mockStore(file) {
  const store = {
    file,
    requests: [],
    intercept: undefined,
    get sent() {
      return store.requests.reduce((sum, { body }) => sum + body.length, 0);
    },
    open: (options = {}) => openArchive("http://127.0.0.1/a.gorilla", { fetch, ...options }),
  };
  async function fetch(_, { headers, signal }) {
    const [start, last] = headers.get("range").match(/\d+/g).map(Number);
    const body = store.file.subarray(start, last + 1);
    const range = `bytes ${start}-${start + body.length - 1}/${store.file.length}`;
    const respond = (sent = body) =>
      new Response(sent, { status: 206, headers: { "content-range": range } });
    const request = { start, body, signal, respond };
    store.requests.push(request);
    return (await store.intercept?.(request)) ?? respond();
  }
  return store;
}

/** A body that gives `bytes`, and then fails as a dropped connection does. */
export const droppedAfter = (bytes) =>
  new ReadableStream(
    {
      start: (controller) => controller.enqueue(bytes),
      pull: (controller) => controller.error(new TypeError("terminated")),
    },
    { highWaterMark: 0 },
  );

/** The values of one series, which are quicker to compare than its points. */
export async function valuesOf(archive, name, options = {}) {
  const blocks = await toArray(archive.read(name, { ...options, output: "columns" }));
  return blocks.flatMap(({ values }) => Array.from(values));
}
