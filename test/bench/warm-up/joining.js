// Shapes that read several inputs, or a Web Stream, and their peers. See libraries.js.
import { foldAsync, headgateShapes, inRuns, iterate, library, rxjsShapes } from "./libraries.js";

const SORTED_INPUTS = 16;

function streamOf(input) {
  let next = 0;
  return new ReadableStream({
    pull: (output) => (next < input.length ? output.enqueue(input[next++]) : output.close()),
  });
}

/** Deals the events out to generators in turn. */
function dealt(input) {
  return Array.from({ length: SORTED_INPUTS }, function* (_, first) {
    for (let i = first; i < input.length; i += SORTED_INPUTS) yield input[i];
  });
}

/** Any workload's events have an order by their keys. */
const orderOf = ({ compare, key }) => compare ?? ((a, b) => (key(a) < key(b) ? -1 : 1));

const foldPairs =
  (fold) =>
  (result, [left, right]) =>
    fold(fold(result, left), right);

/** What one would write without a library. It awaits no input, since they are synchronous. */
async function* mergeByHeap(iterators, compare) {
  const heap = iterators
    .map((iterator, index) => ({ iterator, index, ...iterator.next() }))
    .filter(({ done }) => !done)
    .sort((a, b) => compare(a.value, b.value));
  const isLess = (a, b) => (compare(a.value, b.value) || a.index - b.index) < 0;
  while (heap.length > 0) {
    let moving = heap[0];
    yield moving.value;
    const { done, value } = moving.iterator.next();
    if (done) moving = heap.pop();
    else moving.value = value;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && isLess(heap[child + 1], heap[child])) child++;
      if (!isLess(heap[child], moving)) break;
      heap[at] = heap[child];
      at = child;
    }
    if (heap.length > 0) heap[at] = moving;
  }
}

export const headgate = library(async () => {
  const hg = await import("headgate");
  return {
    ...(await headgateShapes()),
    stream: (input, { fold }) => hg.reduce(streamOf(input), fold, 0),
    zip: (input, { fold }) => hg.reduce(hg.zip(iterate(input), iterate(input)), foldPairs(fold), 0),
    mergeSorted: (input, workload) =>
      hg.reduce(hg.mergeSorted(dealt(input), orderOf(workload)), workload.fold, 0),
  };
});

export const rxjs = library(async () => {
  const rx = await import("rxjs");
  const zipped = (input) => rx.zip(iterate(input), iterate(input));
  const foldAll = (pairs, fold) => rx.lastValueFrom(pairs.pipe(rx.reduce(foldPairs(fold), 0)));
  return {
    ...(await rxjsShapes()),
    zip: (input, { fold }) => foldAll(zipped(input), fold),
    zipInRuns: (input, { fold }) => foldAll(inRuns(rx, input, zipped), fold),
  };
});

export const byHand = library(() => ({
  stream: (input, { fold }) => foldAsync(streamOf(input), fold),
  mergeSorted: (input, workload) =>
    foldAsync(mergeByHeap(dealt(input), orderOf(workload)), workload.fold),
}));
