import { deepStrictEqual } from "node:assert";
import { reduce } from "headgate";
import { Flow } from "headgate/flow";
import * as rx from "rxjs";
import { count, faster, rate } from "../measure.js";
import { flatMemory, memoryOnNumbers } from "../memory.js";
import { headgateWithFlow, quarterOf, rxjsWithGroups } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";

const WORDS = 1_000_000;

/** Lines of ten words from a vocabulary of 10,000, some far more frequent than others. */
function text() {
  const word = (n) => `w${Math.floor(10_000 ** ((n * 0.618033988749895) % 1)).toString(36)}ord`;
  return Array.from({ length: WORDS / 10 }, (_, line) =>
    Array.from({ length: 10 }, (_, i) => word(line * 10 + i)).join(" "),
  );
}

const split = (line) => line.split(" ");
const tally = (seen, word) => seen.set(word, (seen.get(word) ?? 0) + 1);

const counting = (library, run) => async () => {
  await library.warmed();
  const lines = text();
  const words = lines.flatMap(split);
  const expected = words.reduce(tally, new Map());
  return rate(
    WORDS,
    () => run({ lines, words }),
    (pairs) => deepStrictEqual(new Map(pairs), expected),
  );
};
const flowCount = (flow) =>
  flow
    .partition({ stages: 4 })
    .reduce(() => new Map(), tally)
    .toArray();
const rxCount = (words) =>
  rx.lastValueFrom(
    words.pipe(
      rx.groupBy(quarterOf),
      rx.mergeMap((group) => group.pipe(rx.reduce(tally, new Map()), rx.mergeAll())),
      rx.toArray(),
    ),
  );

function countInGroups(numbers) {
  const window = { type: "fixed", size: 1000, time: (n) => n };
  const groups = Flow.from(numbers)
    .partition({ stages: 4, key: (n) => n % 100, window })
    .groupBy((n) => n % 100);
  return reduce(groups, (total, [, group]) => total + group.length, 0);
}

/** Each event opens a window and closes the oldest, so that `open` of them stay open. */
function countInWindows(open) {
  const window = { type: "fixed", size: 1, time: (n) => n, allowedLateness: open };
  const counts = Flow.from(count(2 * open), { window })
    .reduce(
      () => 0,
      (n) => n + 1,
    )
    .departition({ init: () => 0, merge: (all, n) => all + n });
  return reduce(counts, (total, n) => total + n, 0);
}

const keepingOpen = (open) => async () => {
  await headgateWithFlow.warmed();
  // Both do as many events a run, so that the compiler warms them up alike.
  const repeats = 20_000 / open;
  const run = async () => {
    let total = 0;
    for (let i = 0; i < repeats; i++) total += await countInWindows(open);
    return total;
  };
  return 1000 / (await rate(repeats, run, 40_000));
};

export const interleaved = true;

export default {
  words: {
    title: "Word count in a flow",
    method:
      "1M words, routed by their hash to four partitions that each count into a `Map`. RxJS does so with `groupBy`, `mergeMap` and `reduce`. The second pair also splits them from 100,000 lines. " +
      WARMED,
    unit: "words/s",
    contestants: {
      Headgate: counting(headgateWithFlow, ({ words }) => flowCount(Flow.from(words))),
      RxJS: counting(rxjsWithGroups, ({ words }) => rxCount(rx.from(words))),
      "Headgate, from lines": counting(headgateWithFlow, ({ lines }) =>
        flowCount(Flow.from(lines).flatMap(split)),
      ),
      "RxJS, from lines": counting(rxjsWithGroups, ({ lines }) =>
        rxCount(rx.from(lines).pipe(rx.mergeMap(split))),
      ),
    },
    targets: (figures) => [
      faster(figures, "Headgate", "RxJS", 1),
      faster(figures, "Headgate, from lines", "RxJS, from lines", 1),
    ],
  },
  open: {
    title: "Many open windows",
    method:
      "Fixed windows of one event each are counted and merged. Half of them are open at once. " +
      WARMED,
    unit: "ms",
    contestants: { "2,000 open": keepingOpen(2000), "20,000 open": keepingOpen(20_000) },
    targets: (figures) => [
      {
        label: "Time, 10× ÷ 1×",
        value: figures["20,000 open"] / figures["2,000 open"],
        atMost: 15,
      },
    ],
  },
  memory: flatMemory(
    "Memory of windows",
    "1M and 10M events, grouped by 100 keys in fixed windows of 1000.",
    {
      Flow: (times) => memoryOnNumbers(times * 1_000_000, countInGroups, times * 1_000_000),
    },
  ),
};
