// Checks the table of kinds in docs/rxjs.md by running every function that it names.
import { readFileSync } from "node:fs";
import * as rx from "headgate/rxjs";
import * as stock from "rxjs";
import { afterEach, expect, test, vi } from "vitest";
import { sleep } from "../support/time.js";
import { LENGTH, OTHER_FUNCTIONS, readers, sources } from "./kinds-cases.js";

const BURST = 100;
const GAP = 3;
const HEAD_START = 1000;
/** Long enough to read a whole input. */
const DURATION = 2 * GAP * (LENGTH / BURST);

const page = readFileSync(new URL("../../docs/rxjs.md", import.meta.url), "utf8");
const section = page.split(/^## /m).find((text) => text.startsWith("What each function does"));
const rows = section!.split("\n").filter((line) => line.startsWith("|"));
const documented = rows.slice(2).flatMap((row) => {
  const [, kind, , names] = row.split("|").map((cell) => cell.trim());
  return [...names.matchAll(/(\*\*)?`(\w+)`/g)].map(([, bold, name]) => ({
    name,
    kind,
    isBold: bold !== undefined,
  }));
});

afterEach(() => void vi.unstubAllGlobals());

/** Runs a chain into `consumer`, and tells what it read and what it sent. */
async function measure(build, consumer, length = LENGTH) {
  vi.useFakeTimers();
  vi.stubGlobal("requestAnimationFrame", (frame) => setTimeout(frame, 16));
  vi.stubGlobal("cancelAnimationFrame", clearTimeout);
  const result = { read: 0, sent: 0, hasEnded: false, hasFailed: false };
  async function* input() {
    while (result.read < length) {
      if (result.read % BURST === 0) await sleep(GAP);
      yield result.read++;
    }
  }
  const counted = rx.tap({
    next: () => result.sent++,
    complete: () => (result.hasEnded = true),
    error: () => (result.hasFailed = true),
  });
  const subscription = build(input()).pipe(counted, consumer).subscribe({ error: rx.noop });
  await vi.advanceTimersByTimeAsync(DURATION);
  const measured = { ...result };
  subscription.unsubscribe();
  vi.useRealTimers();
  return measured;
}

/** A consumer that never finishes its first event. */
const stuck = () => rx.concatMap(() => rx.NEVER);

/** How a chain that passes demand treats a synchronous input, when its consumer is already full. */
function kindOfPassage(build) {
  vi.useFakeTimers();
  let read = 0;
  function* input() {
    while (read < LENGTH) yield read++;
  }
  const subscription = build(input()).pipe(rx.startWith("first"), stuck()).subscribe();
  vi.advanceTimersByTime(GAP);
  subscription.unsubscribe();
  vi.useRealTimers();
  if (read === 0) return "Straight";
  return read >= HEAD_START ? "Head start" : `Pauses after ${read} events`;
}

async function kindOfReader(build) {
  const held = await measure(build, stuck());
  // One more burst is enough to show that it was the consumer that stopped the input.
  const length = Math.min(held.read + BURST, LENGTH);
  const free = await measure(build, rx.identity, length);
  expect([free.hasFailed, held.hasFailed]).toEqual([false, false]);
  expect(free.read).toBeGreaterThan(0);
  if (free.read < length && !free.hasEnded) return "Creates demand";
  if (held.read < free.read) return kindOfPassage(build);
  return held.sent <= 1 ? "Reads everything" : "Cannot pause";
}

async function kindOfSource(create) {
  // The first event fills the consumer, so that a source of one event also has to wait.
  const build = () => create().pipe(rx.startWith("first"));
  const held = await measure(build, stuck());
  const free = await measure(build, rx.identity);
  return held.sent < free.sent ? "Straight" : "Cannot pause";
}

test("the table names every operator and creation function of RxJS once", () => {
  const functions = Object.keys(stock).filter((name) => typeof stock[name] === "function");
  const names = documented.map(({ name }) => name);
  expect([...names, ...OTHER_FUNCTIONS].sort()).toEqual([...functions, "meter"].sort());
  expect([...Object.keys(readers), ...Object.keys(sources)].sort()).toEqual(names.sort());
});

test("the names in bold are those that Headgate replaces", () => {
  const bold = documented.filter(({ isBold }) => isBold);
  expect(bold).toEqual(documented.filter(({ name }) => rx[name] !== stock[name]));
});

test.for(documented)("$name: $kind", async ({ name, kind }) => {
  const measured = name in sources ? kindOfSource(sources[name]) : kindOfReader(readers[name]);
  expect(await measured).toBe(kind);
});

test.for([
  { name: "share", operator: stock.share() },
  { name: "delay", operator: stock.delay(DURATION / 2) },
  { name: "concatMap", operator: stock.concatMap((n) => sleep(DURATION / 2, n)) },
])("the measurement finds that the stock $name loses demand", async ({ operator }) => {
  const held = await measure((input) => rx.from(input).pipe(operator), stuck());
  expect(held.read).toBe(LENGTH);
});
