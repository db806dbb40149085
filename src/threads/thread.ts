import { nodeRuntime } from "#node-threads";
import { invalidOption } from "../core/helpers/options.js";
import { noop } from "../core/helpers/promises.js";
import { packError } from "../credit/packed-error.js";
import type { PortMessage, Post } from "./messages.js";
import type { PoolPlan } from "./options.js";
import type { Port, WorkerLike } from "./runtime.js";
import { webRuntime } from "./web-runtime.js";

/** How many milliseconds a cancelled operator has to clean up. */
const GRACE = 500;
// Captured on loading: fake timers must not keep a thread alive.
const { setTimeout, clearTimeout } = globalThis;

/** The life of one worker, as its parent sees it. */
export class Thread {
  #worker: WorkerLike | undefined;
  #port: Port | undefined;
  /** Whether the worker has an operator that may need to clean up. */
  running = false;
  #onDone = noop;

  readonly post: Post = (message, transfer) => this.#port?.post(message, transfer);

  start<T>(
    { spawn, url, settings }: PoolPlan<T>,
    onMessage: (message: PortMessage) => void,
    onFailure: (reason: unknown) => void,
  ): void {
    const worker = spawn();
    this.#port = nodeRuntime?.portTo(worker) ?? webRuntime.portTo(worker);
    if (!this.#port) throw invalidOption("The result of the module function", "a Worker", worker);
    this.#worker = worker;
    this.#port.listen(
      (message) => {
        if (message?.type === "ready") {
          this.running = true;
          this.post({ type: "start", url, settings });
        } else if (message?.type === "end") {
          this.#done();
        }
        if (message) onMessage(message);
      },
      (reason) => {
        this.#done();
        onFailure(reason);
      },
    );
  }

  /** Ends the thread, whether or not it answers. */
  async stop(reason: unknown): Promise<void> {
    if (this.running) {
      this.post({ type: "cancel", reason: packError(reason) });
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, GRACE);
        this.#onDone = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    this.#port = undefined;
    await this.#worker?.terminate();
  }

  #done(): void {
    this.running = false;
    this.#onDone();
  }
}
