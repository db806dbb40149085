import { concat, defer, Source, toArray } from "headgate";
import { archiveDecode, archiveEncode, openArchive } from "headgate/gorilla";
import { describeConformance } from "../../support/conformance.js";
import { countingHandle, encode, framesOf, readingsOf } from "./support.js";

const reading = (index) => ["a", 60 * index, index / 4];

// The least budget holds 24 points. Arrays of readings are asked for one at a time.
describeConformance("archiveEncode into archiveDecode", {
  operator: () => (source) =>
    source.pipe(archiveEncode({ maxBytes: 1024, codec: "gorilla" }), archiveDecode()),
  event: (index) => [reading(index)],
  expected: (arrays) => arrays.flat(),
  holdsEvents: true,
  readAhead: 24,
  volume: 1000,
});

const FILES = 16;
const files = await Promise.all(Array.from({ length: FILES }, (_, i) => encode([reading(i)])));

describeConformance("archiveDecode", {
  operator: () => {
    const decode = archiveDecode();
    // An input with no bytes at all is an error, so an archive with no readings goes first.
    return (source) => decode(concat([noReadings], source));
  },
  event: (index) => files[index % FILES],
  expected: (chunks) => chunks.map((_, index) => reading(index % FILES)),
  volume: 500,
});

const noReadings = await encode([]);
const file = await encode(readingsOf(1, 24 * 300), { maxBytes: 1024, codec: "gorilla" });
const blocks = await toArray((await openArchive(file)).read("sensor 0", { output: "columns" }));
const dataOffsets = new Set(framesOf(file).flatMap(({ kind, start }) => (kind === 5 ? start : [])));
const END = Symbol("end");

/** Gives a function that waits for one event of `source`, and rejects once that has ended. */
function permitsOf(source, signal) {
  let grant;
  let end;
  const ended = new Promise((_, reject) => (end = reject));
  ended.catch(() => {});
  const subscription = source.connect({
    next: () => grant(),
    error: end,
    complete: () => end(END),
  });
  signal.addEventListener("abort", () => subscription.cancel(signal.reason));
  return () =>
    Promise.race([new Promise((resolve) => ((grant = resolve), subscription.request(1))), ended]);
}

/** Reads `file` through a handle that takes one event of `source` for each frame of points. */
function readAsAllowed(source, names) {
  const blocks = defer(async ({ signal }) => {
    const nextPermit = permitsOf(source, signal);
    const handle = countingHandle(file);
    const read = async (buffer, offset, length, position) => {
      if (dataOffsets.has(position)) await nextPermit();
      return handle.read(buffer, offset, length, position);
    };
    return (await openArchive({ ...handle, read })).read(names, { output: "columns" });
  });
  return new Source((subscriber) =>
    blocks.connect({
      next: (events) => subscriber.next(events),
      error: (reason) => (reason === END ? subscriber.complete() : subscriber.error(reason)),
      complete: () => subscriber.complete(),
    }),
  );
}

describeConformance("archive.read", {
  operator: () => (source) => readAsAllowed(source, "sensor 0"),
  expected: (permits) => blocks.slice(0, permits.length),
  volume: 200,
});

describeConformance("archive.read of several series", {
  operator: () => (source) => readAsAllowed(source, ["sensor 0"]),
  expected: (permits) =>
    blocks.slice(0, permits.length).map((block) => ({ series: "sensor 0", ...block })),
  volume: 200,
});
