// The functions of values that the programs of `slow-programs.ts` call.

/** Ignores what `timestamp` records, so that no later result depends on it. */
function num(value): number {
  if (typeof value === "number") return value;
  if (typeof value === "string") return value.charCodeAt(0);
  if (typeof value !== "object" || value === null) return value ? 1 : 0;
  if (value instanceof Error) return value.name.length;
  if ("timestamp" in value) return num(value.value);
  return digest(Array.isArray(value) ? value : Object.values(value));
}

const digest = (values: unknown[]) =>
  values.reduce<number>((sum, value) => (sum * 31 + num(value)) % 1009, values.length);

function fail(reason: string): never {
  throw reason;
}

export const VALUE_SCOPE = {
  num,
  mix: (...values: unknown[]) => digest(values),
  odd: (value: unknown) => num(value) % 2 === 1,
  failAt: (position: number) => (value: unknown, index: number) =>
    index === position ? fail(`failed at ${position}`) : value,
  failOn: (divisor: number) => (value: unknown) =>
    num(value) % divisor === 3 ? fail("work failed") : value,
  numbers: (length: number) => Array.from({ length }, (_, index) => index),
  letters: (length: number) => "abcdefg".repeat(length).slice(0, length),
  arrayLike: (items: number[]) => ({ ...items, length: items.length }),
  *generator(items: number[], reason?: string) {
    yield* items;
    if (reason) fail(reason);
  },
  inTurn(...factories: (() => unknown)[]) {
    let turn = 0;
    return () => factories[turn++ % factories.length]();
  },
  /** Ends a recursion. */
  firstTimes(project, afterwards: unknown) {
    let calls = 0;
    return (value: unknown) => (calls++ < 4 ? project(value) : afterwards);
  },
};
