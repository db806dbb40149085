import { createMessage, startPipeline } from "headgate/pipeline";
import * as rx from "rxjs";
import { count, faster, rate } from "../measure.js";
import { flatMemory, memoryOnNumbers } from "../memory.js";
import * as libraries from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";

const MESSAGES = 50_000;
const handleMessage = async (message) => message;
const handleBatch = async () => {};

function tally() {
  const acknowledger = {
    total: 0,
    ack: (successful) => void (acknowledger.total += successful.length),
  };
  return acknowledger;
}

async function headgate(source) {
  const acknowledger = tally();
  await startPipeline({
    source,
    transform: (n) => createMessage(n, { acknowledger }),
    processors: { concurrency: 16 },
    handleMessage,
    batchers: { default: { size: 100, handleBatch } },
  }).done;
  return acknowledger.total;
}

async function stock(numbers) {
  const acknowledger = tally();
  const process = rx.pipe(
    rx.map((data) => ({ data, acknowledger })),
    rx.mergeMap(handleMessage, 16),
  );
  const store = (batch) => handleBatch(batch).then(() => acknowledger.ack(batch, []));
  const processed = libraries.inRuns(rx, numbers, (run) => rx.from(run).pipe(process));
  await rx.lastValueFrom(processed.pipe(rx.bufferCount(100), rx.concatMap(store)));
  return acknowledger.total;
}

const timed = (library, run) => async () => {
  await library.warmed();
  const numbers = [...count(MESSAGES)];
  return rate(MESSAGES, () => run(numbers), MESSAGES);
};

export default {
  messages: {
    title: "Pipeline",
    method:
      "50,000 messages through 16 async no-op processors, batches of 100 and an acknowledger. The same " +
      "shape in RxJS is `mergeMap`, `bufferCount` and `concatMap`. Its `mergeMap` is slowed by a long queue, " +
      `so it gets runs of 1000. ${WARMED}`,
    unit: "messages/s",
    contestants: {
      Headgate: timed(libraries.headgate, headgate),
      RxJS: timed(libraries.rxjs, stock),
    },
    targets: (figures) => [faster(figures, "Headgate", "RxJS", 1)],
  },
  memory: flatMemory(
    "Memory of a pipeline",
    "The same pipeline on a backlog of 3M messages, and of 30M. A run of 1M can end before V8 has grown its heap to its working size.",
    {
      pipeline: (times) => memoryOnNumbers(times * 3_000_000, headgate, times * 3_000_000),
    },
  ),
};
