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

const NAMES = {
  sync: "Synchronous chain",
  async: "asyncMap",
  "rxjs-sync": "Synchronous RxJS chain",
  "rxjs-async": "mergeMap",
};

export default {
  cost: {
    title: "A meter",
    method:
      "20,000 short JSON rows are parsed, and half are serialised again. The meter follows the parsing. " +
      "In `asyncMap` and `mergeMap`, the rows also wait for one turn of the event loop, eight at a time.",
    unit: "rows/s",
    contestants: Object.fromEntries(
      Object.entries(NAMES).flatMap(([key, name]) => [
        [`${name}, with`, () => contest(chains[key], meterOf(key))],
        [`${name}, without`, () => contest(chains[key], unmetered)],
      ]),
    ),
    targets: (figures) =>
      Object.values(NAMES).map((name) => ({
        ...faster(figures, `${name}, with`, `${name}, without`, 0.95),
        label: `${name}: with ÷ without`,
      })),
  },
};
