import { readdirSync, readFileSync } from "node:fs";
import * as hg from "headgate";
import * as rx from "headgate/rxjs";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Diagram } from "./diagram.js";

const LETTERS = [..."abcdefghijkl"];
const NUMBERS = [1, 2, 3, 4, 5, 6, 7, 8, 9];
const upper = (letter) => letter.toUpperCase();
const textOf = (file) => readFileSync(`src/${file}`, "utf8").replace(/^ *\* ?/gm, "");

/** The file, the titles of the three columns, and the case that its diagram shows. */
const cases = [];
const shows = (file, titles, play) => cases.push({ file, name: titles[1], titles, play });
const between = (name) => ["source", name, "consumer"];

/** An iterable on the left, whose reads are drawn. */
function* iterator(d, items) {
  for (const item of items) {
    d.draw("left", true, "next()");
    d.draw("left", false, item);
    yield item;
  }
}

/** A task that the diagram notes, and that runs until `end` is called. */
function tasks(d) {
  return {
    task: (letter) => (d.note(`task ${letter} starts`), d.work(letter, upper(letter))),
    end: (letter) => (d.note(`task ${letter} ends`), d.finish(letter)),
  };
}

/** A callback on the right, which is busy until `end` is called. */
function handler(d) {
  return {
    handle: (events) => (d.draw("right", false, [events].flat().join(" ")), d.work("call")),
    end: () => (d.draw("right", true, "resolves"), d.finish("call")),
  };
}

shows("sources/from.ts", ["iterator", "from", "consumer"], async (d) => {
  const ask = d.consumer(hg.from(iterator(d, LETTERS)));
  await ask(2);
  await ask(1);
});

shows("sources/producer.ts", ["produce", "producer", "consumer"], async (d) => {
  const results = [["a"], ["b", "c", "d"]];
  const source = hg.producer((demand) => {
    d.draw("left", true, `produce(${demand})`);
    d.draw("left", false, results[0].join(" "));
    return results.shift();
  });
  const ask = d.consumer(source);
  await ask(3);
  await ask(1);
});

shows("sources/paginate.ts", ["fetchPage", "paginate", "consumer"], async (d) => {
  const fetchPage = (page) => {
    const items = LETTERS.slice(3 * page - 3, 3 * page);
    d.draw("left", true, `page ${page}`);
    d.draw("left", false, items.join(" "));
    return { items, next: page + 1 };
  };
  const ask = d.consumer(hg.paginate(fetchPage, { start: 1 }));
  await ask(2);
  await ask(2);
});

shows("sources/channel.ts", ["sender", "channel", "consumer"], async (d) => {
  const letters = hg.channel({ capacity: 1 });
  const ask = d.consumer(letters);
  for (const letter of "ab") {
    d.draw("left", false, `send(${letter})`);
    void letters.send(letter).then(() => d.draw("left", true, "resolves"));
    await d.settle();
  }
  d.note("the sender waits");
  await ask(1);
});

shows("operators/map.ts", between("map"), async (d) => {
  const ask = d.consumer(d.source(LETTERS).pipe(hg.map(upper)));
  await ask(2);
  await ask(1);
});

shows("operators/filter.ts", between("filter"), (d) =>
  d.consumer(d.source(NUMBERS).pipe(hg.filter((n) => n % 2 === 1)))(2),
);

shows("operators/take.ts", between("take"), (d) =>
  d.consumer(d.source(LETTERS).pipe(hg.take(2)))(5),
);

shows("operators/batch.ts", between("batch"), async (d) => {
  const source = d.source();
  const ask = d.consumer(source.pipe(hg.batch({ size: 3, timeout: 100 })));
  source.emit(..."abcd");
  await ask(1);
  await ask(1);
  d.note("100 ms pass");
  await vi.advanceTimersByTimeAsync(100);
});

shows("operators/prefetch.ts", between("prefetch"), async (d) => {
  const ask = d.consumer(d.source(LETTERS).pipe(hg.prefetch({ maxDemand: 4, minDemand: 2 })));
  await ask(1);
  await ask(1);
});

shows("tasks/async-map.ts", between("asyncMap"), async (d) => {
  const { task, end } = tasks(d);
  await d.consumer(d.source(LETTERS).pipe(hg.asyncMap(task, { concurrency: 2 })))(10);
  await end("b");
  await end("a");
});

shows("operators/flat-map.ts", between("flatMap"), async (d) => {
  const ask = d.consumer(d.source(LETTERS).pipe(hg.flatMap((x) => [`${x}1`, `${x}2`, `${x}3`])));
  await ask(2);
  await ask(2);
});

shows("operators/combine.ts", ["A and B", "merge", "consumer"], async (d) => {
  const [a, b] = [d.source(undefined, "A"), d.source(undefined, "B")];
  const ask = d.consumer(hg.merge(a, b));
  await ask(2);
  b.emit("b");
  await d.settle();
  a.emit("a");
});

shows("operators/rate-limit.ts", between("rateLimit"), async (d) => {
  await d.consumer(d.source(LETTERS).pipe(hg.rateLimit({ limit: 2, interval: 1000 })))(3);
  await vi.advanceTimersByTimeAsync(999);
  d.note("1000 ms pass");
  await vi.advanceTimersByTimeAsync(1);
});

const twoBranches = (name) => ["source", name, "A and B"];

shows("dispatch/broadcast.ts", twoBranches("broadcast"), async (d) => {
  const hub = hg.broadcast(d.source(LETTERS));
  const [askA, askB] = ["A", "B"].map((name) => d.consumer(hub.branch({ maxDemand: 2 }), name));
  await askA(4);
  d.note("B is full, so A waits");
  await askB(2);
});

shows("dispatch/partition.ts", twoBranches("partition"), async (d) => {
  const route = (n) => (n % 2 === 1 ? "A" : "B");
  const hub = hg.partition(d.source(NUMBERS), { partitions: ["A", "B"], route });
  const [askA, askB] = ["A", "B"].map((name) =>
    d.consumer(hub.branch({ partition: name, maxDemand: 1 }), name),
  );
  await askA(2);
  d.note("B is full, so A waits");
  await askB(1);
});

shows("dispatch/distribute.ts", twoBranches("distribute"), async (d) => {
  const hub = hg.distribute(d.source(LETTERS));
  const [askA, askB] = ["A", "B"].map((name) => d.consumer(hub.branch({ maxDemand: 1 }), name));
  await askA(1);
  await askB(1);
  await askA(1);
});

shows("sinks/for-each.ts", ["source", "forEach", "action"], async (d) => {
  const { handle, end } = handler(d);
  void hg.forEach(d.source(LETTERS), handle);
  await d.settle();
  await end();
});

shows("sinks/consume.ts", ["source", "consume", "handler"], async (d) => {
  const { handle, end } = handler(d);
  void hg.consume(d.source(LETTERS), handle, { maxDemand: 4, minDemand: 2 });
  await d.settle();
  await end();
});

const subscribe = (d, observable) => observable.subscribe((x) => d.draw("right", false, x));

shows("rxjs/drop-ins/merging.ts", ["iterator", "concatMap", "subscriber"], async (d) => {
  const { task, end } = tasks(d);
  subscribe(d, rx.from(iterator(d, LETTERS)).pipe(rx.concatMap(task)));
  await end("a");
});

shows("rxjs/drop-ins/merging.ts", ["iterator", "mergeMap", "subscriber"], async (d) => {
  const { task, end } = tasks(d);
  subscribe(d, rx.from(iterator(d, LETTERS)).pipe(rx.mergeMap(task, 2)));
  await end("b");
});

shows("rxjs/drop-ins/multicasting.ts", twoBranches("share"), async (d) => {
  const seen = { source: [], A: [], B: [] };
  const drawSeen = () => {
    for (const [name, events] of Object.entries(seen)) {
      if (name === "source") d.draw("left", false, `${events.length} events`);
      else d.draw("right", false, `${name}: all ${events.length}`);
      events.length = 0;
    }
  };
  const record = (name) => rx.tap((n) => seen[name].push(n));
  const shared = rx
    .range(1, 1e6)
    .pipe(rx.subscribeOn(rx.asyncScheduler), record("source"), rx.share());
  let handled = 0;
  shared.pipe(record("A")).subscribe();
  shared
    .pipe(
      record("B"),
      rx.concatMap(() => d.work("B")),
    )
    .subscribe();
  await d.settle();
  drawSeen();
  d.note("B is behind, so A waits");
  for (; seen.source.length === 0 && handled < 1000; handled++) await d.finish("B");
  d.note(`B has handled ${handled}`);
  drawSeen();
});

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test.each(cases)("the diagram of $name shows what it does", async ({ file, titles, play }) => {
  const diagram = new Diagram();
  await play(diagram);
  await diagram.settle();
  const drawn = textOf(file).match(/(?<=```text\n).*?(?=\n```)/gs);
  const own = drawn?.find((text) => text.split("\n")[0].includes(` ${titles[1]} `));
  expect(own).toBe(diagram.render(titles));
});

test("every diagram in the source has a case", () => {
  const files = readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".ts"));
  const drawn = files.flatMap((file) => textOf(file).match(/```text\n.*\n\|/g) ?? []);
  expect(drawn).toHaveLength(cases.length);
});
