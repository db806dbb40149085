import { numbers, TIMED } from "../engine/work.js";
import { rate } from "../measure.js";
import { chainsOf } from "../rxjs/chains.js";
import { WARMED, warmUp } from "../warm-up/warm-up.js";

const WORK = { ...TIMED, key: (n) => n % 16 };
const SECONDS_EACH = 0.25;

/** Every chain is synchronous. This gives its number of events and the last of them. */
function drain(observable) {
  const outcome = { count: 0, last: undefined, completed: false };
  observable.subscribe({
    next(event) {
      outcome.count++;
      outcome.last = event;
    },
    complete: () => (outcome.completed = true),
  });
  return outcome;
}

/** Gives the rate of each chain of a library, on `streams` streams of `length` numbers. */
const contestant = (library, streams, length) => async () => {
  const chains = Object.entries(chainsOf(await import(library)));
  const stock = chainsOf(await import("rxjs"));
  const shapes = chains.map(([name, chain]) => [name, (input, work) => drain(chain(input, work))]);
  await warmUp(Object.fromEntries(shapes), 300);
  const input = numbers(length);
  const rates = {};
  for (const [name, shape] of shapes) {
    function run() {
      for (let stream = 1; stream < streams; stream++) shape(input, WORK);
      return shape(input, WORK);
    }
    const expected = { ...drain(stock[name](input, WORK)), completed: true };
    rates[name] = await rate(streams, run, expected, SECONDS_EACH);
  }
  return rates;
};

function againstStock(title, method, streams, length, atLeast) {
  return {
    title,
    method: `${method} Each chain comes wholly from \`headgate/rxjs\` or wholly from \`rxjs\`. ${WARMED}`,
    unit: "times the speed of RxJS",
    contestants: {
      Headgate: contestant("headgate/rxjs", streams, length),
      RxJS: contestant("rxjs", streams, length),
    },
    whyMissed:
      "The drop-ins that share, group, window or time out wrap RxJS's own operator, so that they behave exactly as it does. That adds a step for each event and extra subscriptions for each stream, which show most on a short one. The others check for room before each event. These callbacks do almost nothing, so any real work narrows the gap.",
    compare: ({ Headgate, RxJS }) =>
      Object.fromEntries(Object.keys(RxJS).map((name) => [name, Headgate[name] / RxJS[name]])),
    targets(figures) {
      const [name, value] = Object.entries(figures).reduce((a, b) => (b[1] < a[1] ? b : a));
      return [{ label: `The slowest, ${name}`, value, atLeast }];
    },
  };
}

export const interleaved = true;

export default {
  long: againstStock("Drop-ins on long streams", "A stream has 10,000 numbers.", 1, 10_000, 0.9),
  short: againstStock(
    "Drop-ins on streams of 3 events",
    "One stream after another is built on 3 numbers, and run.",
    1000,
    3,
    0.8,
  ),
};
