import { faster, rate } from "../measure.js";
import * as joining from "../warm-up/joining.js";
import { headgate, rxjs } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";
import { contest, numbers, sumBelow, TIMED } from "./work.js";

const ROWS = {
  keep: (row) => row.id % 2 === 0,
  carry: (last, row) => (last === 0 || row.price !== last.price ? row : last),
  project: ({ id, price }) => ({ id, price: price + 1 }),
  key: (row) => row.id,
  more: (row) => row.id >= 0,
  fold: (sum, row) => sum + row.price,
};

/** What the long chain must give, from a plain loop. */
function longResult(input, { keep, carry, project, fold }) {
  let last = 0;
  return input
    .filter(keep)
    .reduce((sum, event) => fold(sum, project((last = carry(last, event)))), 0);
}

const longChain = (library, toEvent, callbacks) => async () => {
  const { longChain } = await library.warmed();
  const input = numbers(200_000).map(toEvent);
  const expected = longResult(input, callbacks);
  return rate(input.length, () => longChain(input, callbacks), expected);
};

const onNumbers = (library) => longChain(library, (n) => n, TIMED);
const onRows = (library) => longChain(library, (id) => ({ id, price: id % 50 }), ROWS);

/** Its result depends on the order, so a wrong one is noticed. */
const SORTING = { compare: (a, b) => a - b, fold: (next, n) => (n === next ? next + 1 : NaN) };

const mergeSorted = (library) => async () => {
  const { mergeSorted } = await library.warmed();
  const input = numbers(200_000);
  return rate(input.length, () => mergeSorted(input, SORTING), input.length);
};

const stream = contest("stream", 50_000, sumBelow);
const zip = (length) => contest("zip", length, () => 2 * sumBelow(length));

export default {
  longChain: {
    title: "A generator through five operators",
    method:
      "A generator of 200,000 numbers, or of as many small objects, through `filter`, which keeps half, `scan`, " +
      `\`map\`, \`tap\`, \`takeWhile\` and \`reduce\`. ${WARMED}`,
    unit: "events/s",
    contestants: {
      Headgate: onNumbers(headgate),
      RxJS: onNumbers(rxjs),
      "Headgate, objects": onRows(headgate),
      "RxJS, objects": onRows(rxjs),
    },
    targets: (figures) => [
      faster(figures, "Headgate", "RxJS", 1.5),
      faster(figures, "Headgate, objects", "RxJS, objects", 1),
    ],
  },
  readableStream: {
    title: "A ReadableStream into reduce",
    method: `The sum of 50,000 numbers from a \`ReadableStream\` that makes one for each pull. ${WARMED}`,
    unit: "events/s",
    contestants: {
      Headgate: stream(joining.headgate.warmed),
      "for await": stream(joining.byHand.warmed),
    },
    targets: (figures) => [faster(figures, "Headgate", "for await", 1)],
  },
  zip: {
    title: "zip",
    method:
      "Two generators of 200,000 numbers are zipped and summed. RxJS queues all of the first and is " +
      `slowed by that queue, so it gets 10,000, and also all 200,000 in runs of 1000. ${WARMED}`,
    unit: "pairs/s",
    contestants: {
      Headgate: zip(200_000)(joining.headgate.warmed),
      RxJS: zip(10_000)(joining.rxjs.warmed),
      "RxJS, in runs of 1000": zip(200_000)(joining.rxjs.warmed, "zipInRuns"),
    },
    targets: (figures) => [faster(figures, "Headgate", ["RxJS", "RxJS, in runs of 1000"], 1)],
  },
  mergeSorted: {
    title: "mergeSorted",
    method: `200,000 numbers are dealt out to 16 generators, and merged. The peer is an async generator with a binary heap. ${WARMED}`,
    unit: "events/s",
    contestants: {
      Headgate: mergeSorted(joining.headgate),
      "Async generator": mergeSorted(joining.byHand),
    },
    targets: (figures) => [faster(figures, "Headgate", "Async generator", 2)],
  },
};
