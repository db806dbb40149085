import { rate } from "../measure.js";
import { headgateWithHubs } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";
import { numbers, sumBelow, TIMED } from "./work.js";

/** Enough that making the branches is a small part of the cost. */
const EVENTS = 300_000;
const HUBS = ["partition", "distribute"];
const nameOf = (hub, branches) => `${hub}, ${branches} branches`;

const contestant = (hub, branches) => async () => {
  const run = (await headgateWithHubs.warmed())[hub];
  const input = numbers(EVENTS);
  async function sumInBranches() {
    const seen = { count: 0, sum: 0 };
    async function task(n) {
      seen.count++;
      seen.sum += n;
    }
    await run(input, { key: TIMED.key, task, branches });
    return seen;
  }
  return 1e9 / (await rate(EVENTS, sumInBranches, { count: EVENTS, sum: sumBelow(EVENTS) }));
};

export default {
  title: "A hub's cost by its number of branches",
  method: `The same 300,000 numbers, each handed to an async callback on one branch. ${WARMED}`,
  unit: "ns/event",
  contestants: Object.fromEntries(
    HUBS.flatMap((hub) =>
      [30, 300, 3000].map((branches) => [nameOf(hub, branches), contestant(hub, branches)]),
    ),
  ),
  targets: (figures) =>
    HUBS.flatMap((hub) =>
      [30, 300].map((branches) => ({
        label: `${hub}: cost, ${branches * 10} ÷ ${branches}`,
        value: figures[nameOf(hub, branches * 10)] / figures[nameOf(hub, branches)],
        atMost: 2,
      })),
    ),
};
