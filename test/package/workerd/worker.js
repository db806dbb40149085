// A worker with a route for each check. Whatever it fetches goes to the test's own server.
import * as h from "headgate";
import { download, fetchEvents, sse, toResponse } from "headgate/http";

const ORIGIN = "http://127.0.0.1";

const limits = {
  slots: { concurrency: h.createConcurrencyLimiter({ limit: 2 }) },
  rate: { concurrency: 10, rateLimit: h.createRateLimiter({ limit: 2, interval: 300 }) },
};

/** How far the input of each named request has been read. */
const inputs = {};

function* counted(name, length) {
  const input = (inputs[name] = { read: 0, isClosed: false });
  try {
    while (input.read < length) yield input.read++;
  } finally {
    input.isClosed = true;
  }
}

/** A task for each of `count` numbers, which lasts until the test's server answers it. */
function tasks({ name, limit, count }) {
  const call = async (n, { signal }) => {
    const response = await fetch(`${ORIGIN}/task/${name}/${n}`, { signal });
    return response.json();
  };
  return h.from(counted(name, count)).pipe(h.asyncMap(call, limits[limit]));
}

const routes = {
  inputs: () => inputs,

  operators: () =>
    h.toArray(
      h.from(new Response('{"n":1}\n{"n":2}\n{"n":3}\n')).pipe(
        h.ndjson(),
        h.asyncMap(({ n }) => new Promise((resolve) => setTimeout(resolve, 30 / n, n * 2)), {
          concurrency: 3,
        }),
        h.batch({ size: 2 }),
      ),
    ),

  sums({ name, count }) {
    const hub = h.broadcast(counted(name, count));
    const sum = (input) => h.reduce(input, (total, n) => total + n, 0);
    return Promise.all([sum(hub.branch()), sum(h.toReadableStream(hub.branch()))]);
  },

  gzip({ name, count }) {
    const { body } = routes.rows({ name, count });
    const rows = h
      .from(body.pipeThrough(new CompressionStream("gzip")))
      .pipe(h.through(new DecompressionStream("gzip")), h.ndjson());
    return h.toArray(rows.pipe(h.map(({ id }) => id)));
  },

  rows({ name, count = Infinity, failAt }) {
    const toRow = (id) => {
      if (id === failAt) throw new Error("The query failed");
      return { id, note: "x".repeat(1000) };
    };
    return toResponse(h.from(counted(name, count)).pipe(h.map(toRow)), { format: "ndjson" });
  },

  async relay() {
    const events = h.from(await fetch(`${ORIGIN}/events`)).pipe(sse());
    const shout = ({ id, data }) => ({ id, data: data.toUpperCase() });
    return toResponse(events.pipe(h.map(shout)), { format: "sse" });
  },

  events: () => h.toArray(fetchEvents(`${ORIGIN}/events`).pipe(h.map(({ data }) => data))),

  download: () =>
    toResponse(download(`${ORIGIN}/file`, { retry: { delay: 1 } }), { format: "raw" }),

  tasks({ take = Infinity, ...options }, { signal }, context) {
    const results = h.toArray(tasks(options).pipe(h.take(take)), { signal });
    context.waitUntil(results.catch(() => {}));
    return results;
  },

  bareTasks: (options) => h.toArray(tasks(options)),

  streamedTasks: (options) => toResponse(tasks(options), { format: "ndjson", heartbeat: 20 }),
};

export default {
  async fetch(request, _env, context) {
    const { pathname, searchParams } = new URL(request.url);
    const options = JSON.parse(searchParams.get("options"));
    const result = await routes[pathname.slice(1)](options, request, context);
    return result instanceof Response ? result : Response.json(result);
  },
};
