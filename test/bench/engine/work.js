import { rate } from "../measure.js";
import { warmUp } from "../warm-up/warm-up.js";

export const MILLION = 1_000_000;
export const numbers = (length) => Array.from({ length }, (_, i) => i);
export const inParts = (input, size) =>
  numbers(Math.ceil(input.length / size)).map((n) => input.slice(n * size, (n + 1) * size));
export const sumBelow = (length) => (length * (length - 1)) / 2;
export const chainResult = (length) => (length / 2) * (length / 2 + 1);

/** The callbacks that are timed. No warm-up runs them. */
export const TIMED = {
  project: (n) => n + 1,
  keep: (n) => n % 2 === 0,
  fold: (sum, n) => sum + n,
  task: async (n) => n,
  expand: (n) => [n, n, n],
  key: (n) => n,
  carry: (last, n) => (last + n) % 1000,
  more: (n) => n >= 0,
};

/** Makes contestants that load a library, then time one of its shapes on `length` numbers. */
export const contest =
  (defaultShape, length, expected) =>
  (load, shape = defaultShape) =>
  async () => {
    const run = (await load())[shape];
    const input = numbers(length);
    return rate(length, () => run(input, TIMED), expected(length));
  };

/** Makes contestants that load one way to sum the results of `length` tasks, and warm it first. */
export const taskContest = (length) => (load) =>
  contest(
    "tasks",
    length,
    sumBelow,
  )(async () => {
    const shapes = { tasks: await load() };
    await warmUp(shapes, 200);
    return shapes;
  });
