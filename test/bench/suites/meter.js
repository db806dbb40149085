import * as hg from "headgate";
import * as rx from "headgate/rxjs";
import { count, faster, rate } from "../measure.js";

export const interleaved = true;

const row = (id) =>
  JSON.stringify({ id, tenant: `tenant-${id % 97}`, price: id / 8, tags: ["new", "paid"] });
const parse = (line) => JSON.parse(line);
const isEven = ({ id }) => id % 2 === 0;
const addSize = (sum, order) => sum + JSON.stringify(order).length;
const save = (order) => new Promise((resolve) => setImmediate(resolve, order));
const unmetered = () => (source) => source;

/** Each builds its chain with `meter` after the first step, and gives the size of the even rows. */
const chains = {
  sync: (lines, meter) =>
    hg.reduce(hg.from(lines).pipe(hg.map(parse), meter("parsed"), hg.filter(isEven)), addSize, 0),
  async: (lines, meter) =>
    hg.reduce(
      hg
        .from(lines)
        .pipe(
          hg.map(parse),
          meter("parsed"),
          hg.asyncMap(save, { concurrency: 8 }),
          hg.filter(isEven),
        ),
      addSize,
      0,
    ),
  "rxjs-sync": (lines, meter) =>
    rx.lastValueFrom(
      rx.from(lines).pipe(rx.map(parse), meter("parsed"), rx.filter(isEven), rx.reduce(addSize, 0)),
    ),
  "rxjs-async": (lines, meter) =>
    rx.lastValueFrom(
      rx
        .from(lines)
        .pipe(
          rx.map(parse),
          meter("parsed"),
          rx.mergeMap(save, 8),
          rx.filter(isEven),
          rx.reduce(addSize, 0),
        ),
    ),
};

async function contest(chain, meter) {
  const lines = [...count(20_000)].map(row);
  for (const [key, other] of Object.entries(chains)) await other(lines, meterOf(key));
  const expected = lines.map(parse).filter(isEven).reduce(addSize, 0);
  return rate(lines.length, () => chain(lines, meter), expected, 1.5);
}

const meterOf = (key) => (key.startsWith("rxjs") ? rx.meter : hg.meter);

function benchmark(key, title, work) {
  return {
    title,
    method: `20,000 short JSON rows are parsed${work}, and half are serialised again. The meter follows the parsing.`,
    unit: "rows/s",
    whyMissed:
      "A meter counts every delivery, and reads the clock for those that it times. Rows pass one at a time in RxJS, and a few at a time before an async step, so these chains make many more deliveries than a synchronous chain of `headgate`.",
    contestants: {
      "With a meter": () => contest(chains[key], meterOf(key)),
      Without: () => contest(chains[key], unmetered),
    },
    targets: (figures) => [faster(figures, "With a meter", "Without", 0.95)],
  };
}

const SAVED = ", wait for one turn of the event loop, eight at a time";

export default {
  sync: benchmark("sync", "A meter in a synchronous chain", ""),
  async: benchmark("async", "A meter before asyncMap", SAVED),
  "rxjs-sync": benchmark("rxjs-sync", "A meter in a synchronous RxJS chain", ""),
  "rxjs-async": benchmark("rxjs-async", "A meter before mergeMap", SAVED),
};
