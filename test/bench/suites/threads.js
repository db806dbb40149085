import { from, reduce } from "headgate";
import { inThreads } from "headgate/threads";
import { inParts } from "../engine/work.js";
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
const TINY_TASKS = 1_000_000;

async function throughPiscina(input) {
  const { Piscina } = await import("piscina");
  const filename = worker("tasks").href;
  const pool = new Piscina({ filename, name: "addOneToEach", minThreads: 2, maxThreads: 2 });
  const parts = inParts(input, 1000).values();
  let sum = 0;
  const caller = async () => {
    for (const part of parts) {
      const results = await pool.run(part);
      sum = results.reduce(add, sum);
    }
  };
  await Promise.all(Array.from({ length: 8 }, caller));
  await pool.destroy();
  return sum;
}

export default {
  cpu: {
    title: "CPU-bound work in threads",
    rounds: 3,
    method: "600 tasks of 2M integer steps each. The time includes starting the threads.",
    unit: "tasks/s",
    contestants: {
      "Two threads": () => contest(LONG_TASKS, churn, through("churn", 2)),
      "One thread": () => contest(LONG_TASKS, churn, through("churn", 1)),
    },
    targets: (figures) => [faster(figures, "Two threads", "One thread", 1.6)],
  },
  tiny: {
    title: "Tiny tasks in threads",
    method:
      "1M numbers through `n + 1` on two threads, which each run starts. piscina gets arrays of 1000, eight calls at a time.",
    unit: "tasks/s",
    contestants: {
      Headgate: () => contest(TINY_TASKS, addOne, through("add-one", 2)),
      piscina: () => contest(TINY_TASKS, addOne, throughPiscina),
    },
    targets: (figures) => [faster(figures, "Headgate", "piscina", 1)],
  },
};
