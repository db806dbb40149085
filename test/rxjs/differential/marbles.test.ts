import * as headgate from "headgate/rxjs";
import * as stock from "rxjs";
import { expect, test } from "vitest";
import { CREATORS, OPERATORS, STOCK_OPERATORS } from "./call-forms.js";
import { type Random, randomCases, shortest, silenceWarnings, TIME_LIMIT } from "./cases.js";
import { marbleWriter } from "./marbles.js";
import { runMarbles } from "./run-marbles.js";

silenceWarnings();

const asChain = (form: string) => `$source.pipe(${form})`;
const CHAINS = Object.entries({
  ...CREATORS,
  ...Object.fromEntries(
    Object.entries(OPERATORS).map(([name, forms]) => [name, forms.map(asChain)]),
  ),
});

/** A consumer with a limit is slow, however briefly, and pauses a source that can pause. */
const CAN_FILL =
  /concatMap|concatAll|(merge(Map|MapTo|All|Scan)|flatMap|expand)\(.*(\$count|\d|null|NaN)/;
const CAN_PAUSE = /\b(from|range|generate|scheduled|expand)\(/;

/** A consumer's gate takes the drop-ins before it down other paths, though it never closes. */
const UNLIMITED = ".pipe(mergeMap((value) => of(value)))";
/** This one closes only if the program re-enters it. */
const ONE_AT_A_TIME = ".pipe(concatMap((value) => of(value)))";

function compare(chain: string, random: Random, canPause = true): string[] {
  const { fill, program } = marbleWriter(random);
  const consumer = random.pick("", "", UNLIMITED, ONE_AT_A_TIME);
  const text = program(fill(chain + consumer, canPause), consumer !== ONE_AT_A_TIME);
  const [actual, expected] = [headgate, stock].map((library) => runMarbles(text, library));
  const at = [...expected, undefined].findIndex((entry, position) => entry !== actual[position]);
  if (at < 0) return [];
  const excerpt = (trace: string[]) => trace.slice(Math.max(at - 1, 0), at + 3).join(" | ");
  return [`${text}\n// RxJS:     ${excerpt(expected)}\n// Headgate: ${excerpt(actual)}`];
}

test("every drop-in has call forms", () => {
  const dropIns = Object.keys(headgate).filter(
    (name) => name in stock && headgate[name] !== stock[name] && !name.endsWith("ValueFrom"),
  );
  expect(CHAINS.map(([name]) => name).sort()).toEqual(dropIns.sort());
});

test.each(CHAINS)(
  "%s does what RxJS's does",
  (_, forms) => {
    const reports = forms.flatMap((form) =>
      [...randomCases(form, 8)].flatMap((random) => compare(form, random)),
    );
    expect(shortest(reports)).toBe("");
  },
  TIME_LIMIT,
);

test(
  "a chain of stock operators and drop-ins does what RxJS's does",
  () => {
    const reports = [...randomCases("chains", 400)].flatMap((random) => {
      const { pick, int, chance } = random;
      const link = () =>
        pick(...(chance(0.4) ? STOCK_OPERATORS : pick(...Object.values(OPERATORS))));
      const start = chance(0.7) ? "$source" : pick(...pick(...Object.values(CREATORS)));
      const links = Array.from({ length: int(2, 4) }, link);
      const pausing = [start, ...links].findIndex((form) => CAN_PAUSE.test(form));
      const canFill = (form: string) => CAN_FILL.test(form);
      if (pausing >= 0 && links.slice(pausing).some(canFill)) return [];
      return compare(`${start}.pipe(${links.join(", ")})`, random, !links.some(canFill));
    });
    expect(shortest(reports)).toBe("");
  },
  TIME_LIMIT,
);
