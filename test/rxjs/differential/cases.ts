import { onWarning } from "headgate";
import { afterAll, beforeAll } from "vitest";
import { createRandom } from "../../model/random.js";
import { cases } from "../../support/effort.js";

export type Random = ReturnType<typeof createRandom>;

const SEED = Number(process.env.HEADGATE_SEED ?? 1);

export const TIME_LIMIT = Math.max(cases(30_000), 30_000);

/** How many cases to try: as many as the environment's `variable` says, or a share of `full`. */
export function caseCount(variable: string, full: number): number {
  const count = Number(process.env[variable] ?? cases(full));
  if (Number.isInteger(count) && count > 0) return count;
  throw new RangeError(`${variable} must be a positive integer, not "${process.env[variable]}".`);
}

/** The run's share of `full` cases. */
export const randomCases = (topic: string, full: number) => firstCases(topic, cases(full));

/** The same random numbers on every run, and other ones for each `topic`. */
export function* firstCases(topic: string, count: number): Generator<Random> {
  const salt = [...topic].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) | 0, SEED);
  for (let n = 0; n < count; n++) yield createRandom(salt, n);
}

/** Programs are generated as text, so that a failure prints one that can be run. */
export function evaluate(program: string, scope: object) {
  return new Function("scope", `with (scope) {\n${program}\n}`)(scope);
}

/** Random programs lose events and demand on purpose. */
export function silenceWarnings(): void {
  let remove: () => void;
  beforeAll(() => void (remove = onWarning(() => {})));
  afterAll(() => remove());
}

/** The few shortest reports, which are the easiest to read. */
export function shortest(reports: string[]): string {
  if (reports.length === 0) return "";
  const chosen = reports.toSorted((a, b) => a.length - b.length).slice(0, 4);
  return [`${reports.length} programs differ.`, ...chosen].join("\n\n");
}
