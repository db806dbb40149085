// The Web Worker interface on Node's threads, so that a browser bundle can run without a browser.
import { parentPort, Worker as NodeWorker, workerData } from "node:worker_threads";

if (parentPort) {
  globalThis.self = globalThis;
  globalThis.location = new URL(workerData);
  globalThis.postMessage = parentPort.postMessage.bind(parentPort);
  globalThis.addEventListener = parentPort.addEventListener.bind(parentPort);
  await import(workerData);
} else {
  globalThis.Worker = class extends EventTarget {
    constructor(url) {
      super();
      const thread = new NodeWorker(new URL(import.meta.url), {
        workerData: String(url),
        execArgv: [],
      });
      thread.on("message", (data) => this.dispatchEvent(new MessageEvent("message", { data })));
      thread.on("error", ({ message }) => {
        this.dispatchEvent(Object.assign(new Event("error"), { message }));
      });
      this.postMessage = thread.postMessage.bind(thread);
      this.terminate = () => void thread.terminate();
    }
  };
}
