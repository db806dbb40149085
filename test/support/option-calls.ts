// A call of each public function that takes options. test/api/options.built.ts checks this table
// against the declared types.
import * as core from "headgate";
import { openFileQueue } from "headgate/file-queue";
import { Flow } from "headgate/flow";
import * as gorilla from "headgate/gorilla";
import * as http from "headgate/http";
import { jetStreamSource } from "headgate/nats";
import * as otel from "headgate/otel";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { createMessage, leasedSource, startPipeline } from "headgate/pipeline";
import { pubsubSource } from "headgate/pubsub";
import { remoteSources, serveSources } from "headgate/remote";
import * as rx from "headgate/rxjs";
import * as testing from "headgate/testing";
import { inThreads } from "headgate/threads";
import * as zlib from "headgate/zlib";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const noop = () => {};
const same = (value) => value;
const methods = (...names) => Object.fromEntries(names.map((name) => [name, noop]));
const rate = { limit: 1, interval: 1 };
const series = () => gorilla.compress([[1, 1]]);
const pgmq = () => createPgmq({ query: async () => ({ rows: [{ id: "1" }] }) });
const counts = () => Flow.from([1]).groupBy(same);
const subject = { operator: () => core.map(same) };
const archive = async () =>
  new Blob(await core.toArray(core.from([["a", 1, 1]]).pipe(gorilla.archiveEncode())));

async function withPipeline(use, options = {}) {
  const pipeline = startPipeline({ source: core.channel(), handleMessage: noop, ...options });
  try {
    await use(pipeline);
  } finally {
    await pipeline.stop();
  }
}

async function withQueue(use, options = {}) {
  const directory = mkdtempSync(join(tmpdir(), "headgate-options-"));
  try {
    const queue = await openFileQueue(directory, options);
    use(queue);
    await queue.close();
  } finally {
    rmSync(directory, { recursive: true });
  }
}

function withPort(use) {
  const { port1 } = new MessageChannel();
  try {
    use(port1);
  } finally {
    port1.close();
  }
}

/** The keys are `entry point: name`, or `entry point: Type.method`. A warning calls it `as`. */
export const OPTION_CALLS: Record<string, { as: string; call: (options: object) => unknown }> = {};

function add(entry: string, calls: object, owner?: { type: string; as: string }) {
  for (const [name, call] of Object.entries(calls)) {
    const key = owner ? `${owner.type}.${name}` : name;
    OPTION_CALLS[`${entry}: ${key}`] = { as: owner ? `${owner.as}.${name}` : name, call };
  }
}

/** Functions whose only argument is their options. */
const direct = (module, ...names) => Object.fromEntries(names.map((name) => [name, module[name]]));
const constructed = (module, ...names) =>
  Object.fromEntries(names.map((name) => [name, (o) => new module[name](o)]));

for (const [entry, module] of Object.entries({ headgate: core, "headgate/rxjs": rx })) {
  add(entry, {
    asyncExpand: (o) => module.asyncExpand(same, o),
    asyncMap: (o) => module.asyncMap(same, o),
    asyncStream: (o) => module.asyncStream(same, o),
    batch: (o) => module.batch({ size: 1, ...o }),
    broadcast: (o) => module.broadcast([], o),
    distribute: (o) => module.distribute([], o),
    partition: (o) => module.partition([], { partitions: 1, ...o }),
    rateLimit: (o) => module.rateLimit({ ...rate, ...o }),
  });
  const type = module === core ? "Hub" : "ObservableHub";
  add(entry, { branch: (o) => module.broadcast([]).branch(o) }, { type, as: "hub" });
}

add("headgate", {
  ...direct(core, "channel", "lines", "ndjson", "prefetch", "retry"),
  consume: (o) => core.consume([], noop, o),
  createConcurrencyLimiter: (o) => core.createConcurrencyLimiter({ limit: 1, ...o }),
  createRateLimiter: (o) => core.createRateLimiter({ ...rate, ...o }),
  dispatch: (o) => core.dispatch([], methods("capacity", "dispatch"), o),
  flatMap: (o) => core.flatMap(same, o),
  forEach: (o) => core.forEach([], noop, o),
  from: (o) => core.from([], o),
  fromEmitter: (o) => core.fromEmitter(new EventTarget(), "data", o),
  jsonItems: (o) => core.jsonItems([], o),
  paginate: (o) => core.paginate(noop, o),
  poll: (o) => core.poll(noop, { interval: 1, ...o }),
  producer: (o) => core.producer(noop, o),
  reduce: (o) => core.reduce([], noop, 0, o),
  resource: (o) => core.resource({ ...methods("open", "next", "close"), ...o }),
  run: (o) => core.run([], o),
  stage: (o) => core.stage({ handle: noop, ...o }),
  toArray: (o) => core.toArray([], o),
  toReadableStream: (o) => core.toReadableStream([], o),
  writeTo: (o) => core.writeTo([], new WritableStream(), o),
});

add("headgate/rxjs", {
  concatMap: (o) => rx.concatMap(same, o),
  mergeMap: (o) => rx.mergeMap(same, 1, o),
  fromOperator: (o) => core.from([]).pipe(rx.fromOperator(same, o)),
});

// A source sends no request until it is read, and these never are.
add("headgate/http", {
  download: (o) => http.download("http://localhost/", { fetch: noop, ...o }),
  fetchEvents: (o) => http.fetchEvents("http://localhost/", { fetch: noop, ...o }),
  respond: (o) => {
    const response = methods("hasHeader", "setHeader", "write", "end", "destroy", "on", "off");
    const signal = AbortSignal.abort();
    http.respond([], response, { format: "raw", signal, ...o }).catch(noop);
  },
  sse: http.sse,
  toResponse: (o) => http.toResponse([], { format: "raw", ...o }),
});

add("headgate/gorilla", {
  ...direct(gorilla, "archiveDecode", "archiveEncode", "gorillaDecode", "gorillaEncode"),
  ...constructed(gorilla, "ArchiveDecoderStream", "ArchiveEncoderStream"),
  ...constructed(gorilla, "GorillaDecoderStream", "GorillaEncoderStream"),
  compress: (o) => gorilla.compress([], o),
  decompress: (o) => gorilla.decompress(series(), o),
  decompressColumns: (o) => gorilla.decompressColumns(series(), o),
  inspect: (o) => gorilla.inspect(series(), o),
  openArchive: async (o) => gorilla.openArchive(await archive(), o),
});
add(
  "headgate/gorilla",
  {
    read: async (o) => (await gorilla.openArchive(await archive())).read("a", o),
    summarize: async (o) =>
      (await gorilla.openArchive(await archive())).summarize("a", { buckets: 1, ...o }),
  },
  { type: "Archive", as: "archive" },
);

add(
  "headgate/flow",
  { from: (o) => Flow.from([], o), merge: (o) => Flow.merge([], o) },
  { type: "Flow", as: "Flow" },
);
add(
  "headgate/flow",
  {
    join: (o) => Flow.from([]).join([], { leftKey: same, rightKey: same, ...o }),
    partition: (o) => Flow.from([]).partition(o),
    shuffle: (o) => Flow.from([]).shuffle(o),
    run: (o) => counts().partition().run(o),
    toArray: (o) => counts().shuffle().toArray(o),
  },
  { type: "Flow", as: "flow" },
);
add(
  "headgate/flow",
  { departition: (o) => counts().departition({ init: noop, merge: noop, ...o }) },
  { type: "ReducedFlow", as: "flow" },
);

add("headgate/zlib", {
  ...direct(zlib, "deflate", "inflate"),
  ...constructed(zlib, "DeflateStream", "InflateStream"),
  createDeflater: (o) => zlib.createDeflater(o).close(),
  createInflater: (o) => zlib.createInflater(o).close(),
});

add("headgate/threads", { inThreads: (o) => inThreads(noop, o) });

add("headgate/remote", {
  remoteSources: (o) => withPort((port) => remoteSources(port, o).close()),
  serveSources: (o) => withPort((port) => serveSources(port, {}, o).close()),
});
for (const type of ["RemoteSources", "TypedRemoteSources"]) {
  const source = (o) =>
    withPort((port) => {
      const remote = remoteSources(port);
      remote.source("a", undefined, o);
      remote.close();
    });
  add("headgate/remote", { source }, { type, as: "remote" });
}

add("headgate/pipeline", {
  createMessage: (o) => createMessage(1, o),
  leasedSource: (o) => leasedSource(methods("fetch", "settle"), o),
  startPipeline: (o) => {
    const batcher = { handleBatch: noop, handlerTimeout: 1000, ...o.batchers?.default };
    return withPipeline(noop, { handleFailed: noop, ...o, batchers: { default: batcher } });
  },
});
add(
  "headgate/pipeline",
  { setRateLimit: (o) => withPipeline((pipeline) => pipeline.setRateLimit({ ...rate, ...o })) },
  { type: "Pipeline", as: "pipeline" },
);

add("headgate/file-queue", { openFileQueue: (o) => withQueue(noop, o) });
add(
  "headgate/file-queue",
  { messages: (o) => withQueue((queue) => queue.messages(o)) },
  { type: "FileQueue", as: "queue" },
);

add("headgate/pgmq", { pgmqSource: (o) => pgmqSource(pgmq(), { queue: "a", ...o }) });
const empty = () => createPgmq({ query: async () => ({ rows: [] }) });
const onQueue = (...names) =>
  Object.fromEntries(names.map((name) => [name, (o) => empty()[name]("a", o)]));
add(
  "headgate/pgmq",
  {
    ...onQueue("create", "createPartitioned", "convertArchivePartitioned", "enableNotify"),
    ...onQueue("read", "readGrouped", "pop"),
    send: (o) => pgmq().send("a", 1, o),
    sendBatch: (o) => pgmq().sendBatch("a", [1], o),
  },
  { type: "Pgmq", as: "pgmq" },
);

add("headgate/pubsub", {
  pubsubSource: (o) =>
    pubsubSource(methods("pull", "acknowledge", "modifyAckDeadline"), {
      subscription: "projects/a/subscriptions/b",
      ...o,
    }),
});
add("headgate/nats", { jetStreamSource: (o) => jetStreamSource(methods("fetch", "info"), o) });

add("headgate/otel", {
  instrumentHub: (o) => otel.instrumentHub(core.broadcast([]), { name: "a", ...o })(),
  instrumentMeters: (o) => otel.instrumentMeters(o)(),
  instrumentPipeline: (o) =>
    withPipeline((pipeline) => otel.instrumentPipeline(pipeline, { name: "a", ...o })()),
});

add("headgate/testing", {
  checkBackpressure: (o) => testing.checkBackpressure(same, { quietTime: 1, ...o }),
  checkScript: (o) => testing.checkScript({ ...subject, ...o }, []),
  conformance: (o) => testing.conformance({ ...subject, ...o })[0].run(),
  generateSeries: (o) => testing.generateSeries("mixed", o),
  testBatch: (o) => withPipeline((pipeline) => testing.testBatch(pipeline, [1], o)),
  testMessage: (o) => withPipeline((pipeline) => testing.testMessage(pipeline, 1, o)),
});
