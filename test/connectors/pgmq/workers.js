import { fork } from "node:child_process";
import { once } from "node:events";

/** Makes a queue of `count` messages of about 120 bytes, numbered from 0. */
export async function fill(pgmq, queue, count) {
  await pgmq.create(queue);
  for (let start = 0; start < count; start += 1000) {
    const length = Math.min(1000, count - start);
    await pgmq.sendBatch(
      queue,
      Array.from({ length }, (_, i) => ({ n: start + i, text: "x".repeat(100) })),
    );
  }
}

/** Starts worker processes together, once all have loaded. `onHandled` gets their message numbers. */
export async function startWorkers(length, settings, onHandled) {
  const script = new URL("worker.js", import.meta.url);
  const workers = Array.from({ length }, () =>
    fork(script, [JSON.stringify(settings)], { execArgv: [] }),
  );
  const exits = Promise.all(workers.map((worker) => once(worker, "exit")));
  await Promise.all(workers.map((worker) => once(worker, "message")));
  for (const worker of workers) worker.on("message", onHandled).send("start");
  return {
    kill: (index) => workers[index].kill("SIGKILL"),
    /** Resolves with each one's exit code, or its signal. */
    async stop() {
      for (const worker of workers) if (worker.connected) worker.send("stop");
      return (await exits).map(([code, signal]) => signal ?? code);
    },
  };
}
