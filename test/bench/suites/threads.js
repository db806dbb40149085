import { from, reduce } from "headgate";
import { inThreads } from "headgate/threads";
import { count, faster, rate } from "../measure.js";
import { addOne, churn } from "../workers/tasks.js";

const worker = (name) => new URL(`../workers/${name}.js`, import.meta.url);
const add = (sum, n) => sum + n;

function contest(length, task, run) {
  const input = [...count(length)];
  return rate(length, () => run(input), input.map(task).reduce(add, 0));
}

const through = (name, threads) => (input) =>
  reduce(from(input).pipe(inThreads(worker(name), { threads })), add, 0);

const LONG_TASKS = 600;
const TINY_TASKS = 100_000;

async function piscina() {
  const { Piscina } = await import("piscina");
  const filename = worker("tasks").href;
  const pool = new Piscina({ filename, name: "addOne", minThreads: 2, maxThreads: 2 });
  const figure = await contest(TINY_TASKS, addOne, async (input) => {
    const tasks = input.values();
    let sum = 0;
    const caller = async () => {
      for (const n of tasks) {
        const result = await pool.run(n);
        sum += result;
      }
    };
    await Promise.all(Array.from({ length: 64 }, caller));
    return sum;
  });
  await pool.destroy();
  return figure;
}

export default {
  cpu: {
    title: "CPU-bound work in threads",
    method: "600 tasks of 2M integer steps each. The time includes starting the threads.",
    unit: "tasks/s",
    whyMissed: "On two cores, the two threads share the machine with the main thread.",
    contestants: {
      "Two threads": () => contest(LONG_TASKS, churn, through("churn", 2)),
      "One thread": () => contest(LONG_TASKS, churn, through("churn", 1)),
    },
    targets: (figures) => [faster(figures, "Two threads", "One thread", 1.6)],
  },
  tiny: {
    title: "Tiny tasks in threads",
    method:
      "100,000 numbers through `n + 1` on two threads. Headgate starts its threads in every run. " +
      "piscina keeps a warm pool, with one task per call and 64 calls at a time.",
    unit: "tasks/s",
    contestants: { Headgate: () => contest(TINY_TASKS, addOne, through("add-one", 2)), piscina },
    targets: (figures) => [faster(figures, "Headgate", "piscina", 5)],
  },
};
