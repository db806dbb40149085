import hubCost from "../engine/hub-cost.js";
import keyedTasks from "../engine/keyed-tasks.js";
import operators from "../engine/operators.js";
import readAhead from "../engine/read-ahead.js";
import shortStreams from "../engine/short-streams.js";
import taskLimits from "../engine/task-limits.js";
import throughput from "../engine/throughput.js";
import { chainResult, MILLION, sumBelow, TIMED } from "../engine/work.js";
import { flatMemory, memoryOnNumbers } from "../memory.js";
import { headgate, rxjsWithDropIn } from "../warm-up/libraries.js";

const onGenerator = (library, shape, expected) => async (times) => {
  const run = (await library.fresh())[shape];
  return memoryOnNumbers(
    times * MILLION,
    (numbers) => run(numbers, TIMED),
    expected(times * MILLION),
  );
};

export const interleaved = true;

export default {
  ...throughput,
  ...operators,
  keyedTasks,
  ...taskLimits,
  shortStreams,
  hubCost,
  readAhead,
  memory: flatMemory(
    "Memory of operators",
    "The work of the speed benchmarks above, on a generator of 1M numbers, and of 10M.",
    {
      reduce: onGenerator(headgate, "chain", chainResult),
      asyncMap: onGenerator(headgate, "tasks", sumBelow),
      mergeMap: onGenerator(rxjsWithDropIn, "dropIn", sumBelow),
      broadcast: onGenerator(headgate, "broadcast", (length) => Array(4).fill(sumBelow(length))),
    },
  ),
};
