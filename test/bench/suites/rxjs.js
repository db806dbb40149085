import { deepStrictEqual, ok } from "node:assert";
import * as stock from "rxjs";
import { median, rate } from "../measure.js";
import { chainsOf } from "../rxjs/chains.js";
import { inputOf, NUMBERS, OBJECTS } from "../rxjs/events.js";
import { CASES } from "../rxjs/scaling.js";
import { FAMILIES, pauses, slowChainsOf } from "../rxjs/slow-chains.js";
import { WARMED, warmUp } from "../warm-up/warm-up.js";

/** `--chains` narrows what is timed. The warm-up stays whole, so that the figures compare. */
const isChosen = (name) => name.match(process.env.HEADGATE_BENCH_CHAINS ?? "");

const IDLE = { chainsOf, names: Object.keys(chainsOf(stock)), effort: 0.1 };
/** V8 takes longer to optimise the building of a chain than its running. */
const SHORT = { ...IDLE, effort: 0.2 };
const SLOW = {
  chainsOf: (rx) => slowChainsOf(rx, rx === stock),
  names: FAMILIES,
  effort: 0.2,
  isSlow: true,
};
/** These read no generator, and an array that is in memory need not pause. */
const WITHOUT_GENERATOR = ["from an array", "range"];

/** Gives a chain's number of events and the last of them: at once, if the chain is synchronous. */
function drain(chain) {
  if (chain instanceof Promise) return chain.then((last) => ({ count: 1, last }));
  const outcome = { count: 0, last: undefined };
  let completed = false;
  let resolve;
  chain.subscribe({
    next(event) {
      outcome.count++;
      outcome.last = event;
    },
    complete() {
      completed = true;
      resolve?.(outcome);
    },
  });
  return completed ? outcome : new Promise((settle) => (resolve = settle));
}

/** It keeps copies. If the events survived, V8 would allocate those of the timed runs in its old space. */
function eventsOf(chain) {
  const copies = stock.from(chain).pipe(stock.map((event) => structuredClone(event)));
  return stock.lastValueFrom(copies.pipe(stock.toArray()));
}

/** Two sources that pause take turns in another order than two that come in runs. */
const comparable = (name, events) =>
  name === "merge" ? events.map((event) => JSON.stringify(event)).sort() : events;

/** Loads a library, and runs every chain through it: idle, and long enough to be paused. */
async function warmed(library) {
  const rx = await import(library);
  const shapes = (chains) =>
    Object.fromEntries(
      Object.entries(chains).map(([name, chain]) => [name, (...args) => drain(chain(...args))]),
    );
  await warmUp(shapes(SLOW.chainsOf(rx)), 1200, 1);
  await warmUp(shapes(IDLE.chainsOf(rx)), 200, 2);
  return rx;
}

/** Gives the rate of each chain of a library, on `streams` streams of `length` events. */
const contestant =
  (library, { kind, work, streams = 1, length }) =>
  async () => {
    const rx = await warmed(library);
    const [chains, references] = [kind.chainsOf(rx), kind.chainsOf(stock)];
    const input = inputOf(work, length);
    const rates = {};
    for (const name of kind.names.filter(isChosen)) {
      const chain = chains[name];
      const expected = await eventsOf(references[name](input, work));
      let events;
      const paused = pauses(() => (events = eventsOf(chain(input, work))));
      ok(paused || !kind.isSlow || WITHOUT_GENERATOR.includes(name), `${name} did not pause.`);
      const differs = `${name} gives other events than on RxJS.`;
      deepStrictEqual(comparable(name, await events), comparable(name, expected), differs);

      async function run() {
        let outcome;
        for (let stream = 0; stream < streams; stream++) {
          outcome = drain(chain(input, work));
          if (outcome instanceof Promise) outcome = await outcome;
        }
        return outcome;
      }
      const outcome = { count: expected.length, last: expected.at(-1) };
      rates[name] = await rate(streams, run, outcome, kind.effort);
    }
    return rates;
  };

function againstStock(title, method, atLeast, streams) {
  return {
    title,
    method: `${method} Each chain comes wholly from \`headgate/rxjs\` or wholly from \`rxjs\`. ${WARMED}`,
    unit: "times the speed of RxJS",
    chains: streams.kind.names,
    contestants: {
      Headgate: contestant("headgate/rxjs", streams),
      RxJS: contestant("rxjs", streams),
    },
    combine: ({ Headgate, RxJS }) =>
      Object.fromEntries(
        Object.keys(RxJS).map((name) => [`${name} ÷ RxJS`, Headgate[name] / RxJS[name]]),
      ),
    targets: (figures) => [
      { row: "median", label: "Median ÷ RxJS", value: median(Object.values(figures)), atLeast },
      ...Object.entries(figures).map(([label, value]) => ({ label, value, atLeast })),
    ],
  };
}

/** Gives, for each case, the cost of ten times its size over that of its size. */
const growth = (library) => async () => {
  const rx = await warmed(library);
  const ratios = {};
  for (const name of Object.keys(CASES).filter(isChosen)) {
    const [size, cost] = CASES[name];
    const small = await cost(rx, size, 10, rx === stock);
    ratios[name] = (await cost(rx, 10 * size, 1, rx === stock)) / small;
  }
  return ratios;
};

const sizeOf = (name) => CASES[name][0];

const scaling = {
  title: "Drop-ins with many groups or subscribers",
  method:
    `Each of ${sizeOf("groups")} groups has a \`concatMap\` of an async no-op, with or without a \`timeout\` before it. ` +
    `${sizeOf("slow subscribers")} slow subscribers read one \`share\`. ` +
    `${sizeOf("passing subscribers")} subscribers join a \`share\` that a stuck consumer has paused, and leave again. ` +
    `${sizeOf("waiting requests")} calls of \`firstValueFrom\` start to wait on a shared Subject, whose reply is not timed. ` +
    `Each figure is the time for ten times as many, divided by the time for these, so 10 is linear. ${WARMED}`,
  unit: "times the cost",
  chains: Object.keys(CASES),
  contestants: { Headgate: growth("headgate/rxjs"), RxJS: growth("rxjs") },
  combine: ({ Headgate, RxJS }) =>
    Object.fromEntries(
      Object.keys(RxJS).flatMap((name) => [
        [`Headgate: ${name}`, Headgate[name]],
        [`RxJS: ${name}`, RxJS[name]],
      ]),
    ),
  targets: (figures) =>
    Object.keys(CASES)
      .filter(isChosen)
      .map((name) => ({
        label: `${name}: time, 10× ÷ 1×`,
        value: figures[`Headgate: ${name}`],
        atMost: 15,
      })),
};

const IN_RUNS =
  "The last step is a `concatMap` of an async no-op. The source is a generator, unless the chain is named after another. Headgate pauses it. RxJS is slowed by a long queue, so it gets the same events in runs of 1000, each once the one before has been handled.";

export const interleaved = true;

export default {
  long: againstStock(
    "Drop-ins on numbers",
    "A stream has 10,000 numbers, and no consumer that could pause it.",
    0.9,
    { kind: IDLE, work: NUMBERS, length: 10_000 },
  ),
  longObjects: againstStock(
    "Drop-ins on objects",
    "A stream has 10,000 nested objects, and no consumer that could pause it. The store is a Subject of them behind `shareReplay(1)`.",
    0.9,
    { kind: IDLE, work: OBJECTS, length: 10_000 },
  ),
  short: againstStock(
    "Drop-ins on 3 events",
    "One stream after another is built on 3 numbers, and run.",
    0.8,
    { kind: SHORT, work: NUMBERS, streams: 1000, length: 3 },
  ),
  slow: againstStock("Paused drop-ins on numbers", `A stream has 10,000 numbers. ${IN_RUNS}`, 1, {
    kind: SLOW,
    work: NUMBERS,
    length: 10_000,
  }),
  slowObjects: againstStock(
    "Paused drop-ins on objects",
    `A stream has 10,000 nested objects. ${IN_RUNS}`,
    1,
    { kind: SLOW, work: OBJECTS, length: 10_000 },
  ),
  scaling,
};
