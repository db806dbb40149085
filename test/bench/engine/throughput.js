import { faster } from "../measure.js";
import * as libraries from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";
import { chainResult, contest, MILLION, sumBelow } from "./work.js";

const { headgate, rxjs, rxjsWithDropIn, most, pMap, webStreams } = libraries;
const fourSums = (length) => Array(4).fill(sumBelow(length));

const chain = contest("chain", MILLION, chainResult);
const shorterChain = contest("chain", 50_000, chainResult);
const tasks = contest("tasks", 200_000, sumBelow);
const iterate = contest("iterate", 200_000, sumBelow);

/** A benchmark of warmed Headgate against warmed RxJS alone. */
function againstRxjs({ title, method, contestant, peer, atLeast }) {
  return {
    title,
    method: `${method} ${WARMED}`,
    unit: "events/s",
    contestants: { Headgate: contestant(headgate.warmed), [peer]: contestant(rxjs.warmed) },
    targets: (figures) => [faster(figures, "Headgate", peer, atLeast)],
  };
}

export default {
  chain: {
    title: "map, filter, reduce",
    method: `An array of 1M numbers through \`n + 1\`, an even filter and a sum. Ix and the two kinds of stream get 50,000. ${WARMED}`,
    unit: "events/s",
    contestants: {
      Headgate: chain(headgate.warmed),
      RxJS: chain(rxjs.warmed),
      most: chain(most.warmed),
      Effect: chain(libraries.effect.warmed),
      "Ix (async)": shorterChain(libraries.ix.warmed),
      "Node streams": shorterChain(libraries.nodeStreams.warmed),
      "Web Streams": shorterChain(webStreams.warmed),
    },
    targets: (figures) => [
      faster(
        figures,
        "Headgate",
        Object.keys(figures).filter((name) => name !== "Headgate"),
        1,
      ),
      { ...faster(figures, "Headgate", "RxJS", 2), row: "RxJS" },
    ],
  },
  asyncMap: {
    title: "Ordered asyncMap",
    method: `200,000 numbers through an async no-op with concurrency 16, then a sum. ${WARMED}`,
    unit: "tasks/s",
    contestants: {
      Headgate: tasks(headgate.warmed),
      pMap: tasks(pMap.warmed),
      pMapIterable: tasks(pMap.warmed, "tasksIterable"),
    },
    targets: (figures) => [faster(figures, "Headgate", ["pMap", "pMapIterable"], 4)],
  },
  mergeMap: {
    title: "Drop-in mergeMap",
    method: `The same work in RxJS. Stock \`mergeMap\` is slowed by a long queue, so it gets runs of 1000. ${WARMED}`,
    unit: "tasks/s",
    contestants: {
      "After toObservable": tasks(rxjsWithDropIn.warmed, "dropIn"),
      "After stock from": tasks(rxjsWithDropIn.warmed, "dropInAfterFrom"),
      RxJS: tasks(rxjsWithDropIn.warmed, "tasksInRuns"),
    },
    targets: (figures) =>
      ["After toObservable", "After stock from"].map((name) => faster(figures, name, "RxJS", 2)),
  },
  forAwait: {
    title: "for await",
    method: `A \`for await\` loop sums an array of 200,000 numbers, read through \`from\` or an async generator. ${WARMED}`,
    unit: "events/s",
    contestants: {
      Headgate: iterate(headgate.warmed),
      "Async generator": iterate(libraries.asyncGenerator.warmed),
    },
    targets: (figures) => [faster(figures, "Headgate", "Async generator", 1)],
  },
  generator: againstRxjs({
    title: "An async generator into reduce",
    method: "The sum of 200,000 numbers from an async generator.",
    contestant: contest("generator", 200_000, sumBelow),
    peer: "RxJS from",
    atLeast: 1,
  }),
  flatMapArrays: againstRxjs({
    title: "flatMap to arrays",
    method: "Each of 200,000 numbers becomes an array of 3, and all are summed.",
    contestant: contest("flatMapArrays", 200_000, (length) => 3 * sumBelow(length)),
    peer: "RxJS mergeMap",
    atLeast: 3,
  }),
  flatMapSources: againstRxjs({
    title: "flatMap to sources",
    method: "Each of 50,000 numbers becomes a source of 3 with a `map`, and all are summed.",
    contestant: contest("flatMapSources", 50_000, (length) => 3 * sumBelow(length + 1)),
    peer: "RxJS mergeMap",
    atLeast: 1,
  }),
  broadcast: againstRxjs({
    title: "Broadcast to four branches",
    method: "An array of 1M numbers, summed by each of four branches.",
    contestant: contest("broadcast", MILLION, fourSums),
    peer: "RxJS connectable",
    atLeast: 3,
  }),
};
