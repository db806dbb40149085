import { HeadgateError } from "../core/helpers/errors.js";
import { reportUncaught } from "../core/helpers/promises.js";
import { notCloneable } from "../credit/packed-error.js";
import type { Port, Runtime } from "./runtime.js";

function portOf(target: Worker): Port {
  return {
    post: (message, transfer = []) => target.postMessage(message, transfer),
    listen(onMessage, onFailure) {
      target.addEventListener("message", ({ data }) => onMessage(data));
      target.addEventListener("messageerror", () => onFailure(notCloneable("unreadable message")));
    },
  };
}

export const webRuntime: Runtime = {
  cores: () => globalThis.navigator?.hardwareConcurrency ?? 1,

  // Bundlers look for exactly this expression.
  spawn: () => new Worker(new URL("./worker.js", import.meta.url), { type: "module" }),

  portTo(candidate) {
    const worker = candidate as Worker | undefined;
    if (typeof worker?.addEventListener !== "function") return undefined;
    const { post, listen } = portOf(worker);
    return {
      post,
      listen(onMessage, onFailure) {
        listen(onMessage, onFailure);
        worker.addEventListener("error", (event) => {
          event.preventDefault();
          const message = `A thread failed: ${event.message || "its script did not load"}`;
          onFailure(event.error ?? new HeadgateError("THREAD_FAILED", message));
        });
        worker.addEventListener("close", () => {
          onFailure(
            new HeadgateError("THREAD_FAILED", "A thread closed before its operator ended"),
          );
        });
      },
    };
  },

  parent() {
    if (typeof globalThis.postMessage !== "function" || "document" in globalThis) return undefined;
    // Unlike a throw, a rejection would never reach the parent.
    addEventListener("unhandledrejection", ({ reason }) => reportUncaught(reason));
    return portOf(globalThis as unknown as Worker);
  },
};
