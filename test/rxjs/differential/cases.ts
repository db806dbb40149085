import { onWarning } from "headgate";
import { afterAll, beforeAll } from "vitest";
import { createRandom } from "../../model/random.js";
import { cases } from "../../support/effort.js";

export type Random = ReturnType<typeof createRandom>;

const SEED = Number(process.env.HEADGATE_SEED ?? 1);

export const TIME_LIMIT = Math.max(cases(30_000), 30_000);

/** The same random numbers on every run, and other ones for each `topic`. */
export function* randomCases(topic: string, count: number): Generator<Random> {
  const salt = [...topic].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) | 0, SEED);
  for (let n = 0; n < cases(count); n++) yield createRandom(salt, n);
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
