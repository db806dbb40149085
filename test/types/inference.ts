// Checked by tsc against the built declarations, and never run.
import { EventEmitter } from "node:events";
import type { ClientRequest, ServerResponse } from "node:http";
import { type Duplex, Readable, type Writable } from "node:stream";
import { createGzip } from "node:zlib";
import {
  asyncMap,
  asyncStream,
  batch,
  type BranchOptions,
  broadcast,
  filter,
  flatMap,
  type Hub,
  type HubOptions,
  from,
  map,
  merge,
} from "headgate";
import { ndjson, partition, type Source, type TaskResult, toTransformStream } from "headgate";
import { consume, distribute, type HeadgateError, prefetch } from "headgate";
import { fromEmitter, jsonItems, through, writeTo } from "headgate";
import { catchError, distinctUntilChanged, finalize, mergeSorted, zip } from "headgate";
import { scan, skip, skipWhile, takeUntil, tap } from "headgate";
import { Flow } from "headgate/flow";
import { decompress, type Point } from "headgate/gorilla";
import { toResponse } from "headgate/http";
import { createMessage, type Message, startPipeline } from "headgate/pipeline";
import * as adapters from "headgate/rxjs";
import { type Observable, of, Subject } from "rxjs";
import { expectTypeOf } from "vitest";

const isText = (value: unknown): value is string => typeof value === "string";
const mixed = from([1, "a"]);

// Inputs
expectTypeOf(from(new Subject<Date>())).toEqualTypeOf<Source<Date>>();
expectTypeOf(from(Promise.resolve(1))).toEqualTypeOf<Source<number>>();
expectTypeOf(from(new ReadableStream<string>())).toEqualTypeOf<Source<string>>();
expectTypeOf(from<Buffer>(Readable.from([]))).toEqualTypeOf<Source<Buffer>>();
expectTypeOf(from(new Response()).pipe(ndjson<Date>())).toEqualTypeOf<Source<Date>>();
expectTypeOf(from(new Response()).pipe(jsonItems<Date>("data"))).toEqualTypeOf<Source<Date>>();
expectTypeOf(from(["[]"]).pipe(jsonItems(["a", "b"] as const))).toEqualTypeOf<Source<unknown>>();
expectTypeOf(toResponse(from([new Date()]), { format: "json" })).toEqualTypeOf<Response>();
expectTypeOf(merge([1], of("a"))).toEqualTypeOf<Source<number | string>>();
expectTypeOf(zip([1], of("a"), from([true]))).toEqualTypeOf<Source<[number, string, boolean]>>();
expectTypeOf(mergeSorted([[1], from([2]), new Set([3])], (a, b) => a - b)).toEqualTypeOf<
  Source<number>
>();
declare const logs: AsyncGenerator<Date>[];
expectTypeOf(mergeSorted(logs, (a, b) => a.getTime() - b.getTime())).toEqualTypeOf<Source<Date>>();

// Everyday operators
expectTypeOf(
  from(["a"]).pipe(
    takeUntil(AbortSignal.abort()),
    skip(1),
    skipWhile((text) => text.length === 0),
    distinctUntilChanged((a, b) => a.length === b.length),
    distinctUntilChanged(),
    tap(async (text) => text.length),
    scan((sum, text) => sum + text.length, 0),
    finalize(async () => {}),
  ),
).toEqualTypeOf<Source<number>>();
expectTypeOf(from([1]).pipe(catchError(() => []))).toEqualTypeOf<Source<number>>();
expectTypeOf(from([1]).pipe(catchError(() => ["a"]))).toEqualTypeOf<Source<number | string>>();
expectTypeOf(from([1]).pipe(catchError((_, caught) => caught))).toEqualTypeOf<Source<number>>();
expectTypeOf(
  from([1]).pipe(
    catchError((error) => {
      throw error;
    }),
  ),
).toEqualTypeOf<Source<number>>();

// Node streams and emitters
declare const writables: [Writable, ServerResponse, ClientRequest, NodeJS.WritableStream];
declare const duplex: Duplex;
for (const writable of writables) void writeTo(["a"], writable);
void writeTo(from(["a"]).pipe(through(() => createGzip())), process.stdout);
expectTypeOf(from(["a"]).pipe(through<string, Date>(duplex))).toEqualTypeOf<Source<Date>>();
expectTypeOf(from([1]).pipe(through(new TransformStream<number, Date>()))).toEqualTypeOf<
  Source<Date>
>();
expectTypeOf(fromEmitter<Date>(new EventEmitter(), "tick")).toEqualTypeOf<Source<Date>>();
expectTypeOf(fromEmitter<Event>(new EventTarget(), "tick")).toEqualTypeOf<Source<Event>>();

// Through pipe
expectTypeOf(
  mixed.pipe(
    filter(isText),
    map((text) => text.length),
    asyncMap(async (length) => new Date(length)),
    flatMap((date) => [date.toISOString()]),
    batch({ weight: (text) => text.length, maxWeight: 9 }),
  ),
).toEqualTypeOf<Source<string[]>>();
expectTypeOf(from([1]).pipe(asyncStream(async (n) => `${n}`))).toEqualTypeOf<
  Source<TaskResult<number, string>>
>();
expectTypeOf(
  toTransformStream(
    map((n: number) => n > 0),
    batch({}),
  ).readable,
).toEqualTypeOf<ReadableStream<boolean[]>>();
// @ts-expect-error The events are not all numbers.
mixed.pipe(map((n: number) => n));

// RxJS
expectTypeOf(
  adapters.toObservable([1]).pipe(
    adapters.concatMap(async (n) => n.toFixed()),
    adapters.asyncMap((text) => of(text.length)),
    adapters.batch({ size: 2 }),
  ),
).toEqualTypeOf<Observable<number[]>>();

const double = map((n: number) => n * 2);
expectTypeOf(
  of(1).pipe(adapters.toOperator(double, double, double, double, double, double, batch({}))),
).toEqualTypeOf<Observable<number[]>>();

// Hubs
expectTypeOf(broadcast(mixed).branch({ selector: isText })).toEqualTypeOf<Source<string>>();
const logged = broadcast(["a"], { replay: 100, maxBytes: 1000, sizeOf: (text) => text.length });
expectTypeOf(logged).toEqualTypeOf<Hub<string>>();
expectTypeOf(logged.branch({ from: 7 })).toEqualTypeOf<Source<string>>();
expectTypeOf(logged).toExtend<Hub<string, BranchOptions<string>>>();
expectTypeOf<Hub<string, BranchOptions<string>>>().toExtend<Hub<string>>();
expectTypeOf(broadcast(["a"], {} as HubOptions)).toEqualTypeOf<Hub<string>>();
// @ts-expect-error Only a broadcast has a log.
partition(mixed, { partitions: 4 }).branch({ partition: 0, from: 7 });
partition(mixed, { partitions: 4 }).branch({ partition: [0, 3] });
const named = partition([1], { partitions: ["odd", "even"], route: (n) => (n % 2 ? "odd" : null) });
// @ts-expect-error There is no such partition.
named.branch({ partition: "prime" });

// Flow
const counts = Flow.from(mixed)
  .filter(isText)
  .partition()
  .reduce(
    () => new Map<string, number>(),
    (seen, word) => seen.set(word, 1),
  );
expectTypeOf(counts.toArray()).toEqualTypeOf<Promise<[string, number][]>>();
expectTypeOf(counts.emit("state").toArray()).toEqualTypeOf<Promise<Map<string, number>[]>>();
expectTypeOf(counts.mapValues(async (n) => n > 0).toArray()).toEqualTypeOf<
  Promise<[string, boolean][]>
>();
const joined = Flow.from([1]).join(["a"], { type: "left", leftKey: String, rightKey: String });
expectTypeOf(joined.toArray()).toEqualTypeOf<
  Promise<[left: number, right: string | undefined][]>
>();

// Gorilla
expectTypeOf(decompress(new Uint8Array(), { timestamps: "bigint" })).toEqualTypeOf<
  Point<bigint>[]
>();

// Pipelines
declare const messages: Source<Message<string>>;
startPipeline({
  source: messages,
  context: { factor: 2 },
  handleMessage: (message, { context }) =>
    message.data
      ? message.withData(message.data.length * context.factor).withBatcher("store")
      : message.failed("empty"),
  batchers: {
    store: { handleBatch: ([first]) => expectTypeOf(first.data).toEqualTypeOf<number>() },
    alerts: {
      handleBatch: (_, { context }) => expectTypeOf(context.factor).toEqualTypeOf<number>(),
    },
  },
});
startPipeline({
  source: [new Date()],
  transform: (date) => createMessage(date.getTime()),
  handleMessage: async ({ data }) => void expectTypeOf(data).toEqualTypeOf<number>(),
});
startPipeline({
  source: messages,
  // @ts-expect-error There is no such batcher.
  handleMessage: (message) => message.withBatcher("stroe"),
  batchers: { store: { handleBatch() {} } },
});

// Sizes and codes
expectTypeOf(
  from(["a"]).pipe(
    prefetch({ sizeOf: (text) => text.length }),
    asyncMap(async (text) => [text], { sizeOf: (list) => list.length }),
  ),
).toEqualTypeOf<Source<string[]>>();
void consume(["a"], () => {}, { sizeOf: (text) => text.length });
distribute(["a"], { keepAlive: true }).branch({ sizeOf: (text) => text.length });
expectTypeOf<Extract<HeadgateError["code"], "TIMEOUT">>().toEqualTypeOf<"TIMEOUT">();
expectTypeOf<string>().toExtend<HeadgateError["code"]>();
