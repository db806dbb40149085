import { availableParallelism } from "node:os";
import { parentPort, Worker } from "node:worker_threads";
import { HeadgateError } from "../core/helpers/errors.js";
import { notCloneable } from "../credit/packed-error.js";
import type { Runtime } from "./runtime.js";

export const nodeRuntime: Runtime | undefined = {
  cores: availableParallelism,

  spawn() {
    // A thread inherits the process's flags, and `--input-type` forbids a file as its entry.
    const entry = JSON.stringify(new URL("./worker.js", import.meta.url));
    return new Worker(`import(${entry})`, { eval: true });
  },

  portTo(worker) {
    if (!(worker instanceof Worker)) return undefined;
    return {
      post: (message, transfer) => worker.postMessage(message, transfer),
      listen(onMessage, onFailure) {
        let crash: { reason: unknown } | undefined;
        worker.on("message", onMessage);
        worker.on("messageerror", (cause) => onFailure(notCloneable(cause)));
        // "error" may overtake the last messages, but "exit" never does.
        worker.on("error", (reason) => (crash ??= { reason }));
        worker.on("exit", (code) => {
          const message = `A thread exited with code ${code} before its operator had ended`;
          onFailure(crash ? crash.reason : new HeadgateError("THREAD_FAILED", message));
        });
      },
    };
  },

  parent() {
    const port = parentPort;
    if (!port) return undefined;
    return {
      post: (message, transfer) => port.postMessage(message, transfer),
      listen(onMessage, onFailure) {
        port.on("message", onMessage);
        port.on("messageerror", (cause) => onFailure(notCloneable(cause)));
      },
      beforeExit: (task) => process.once("exit", task),
      printed: () =>
        Promise.all(
          [process.stdout, process.stderr]
            .filter((stream) => stream.writableLength > 0)
            .map((stream) => new Promise((resolve) => stream.write("", resolve))),
        ),
    };
  },
};
