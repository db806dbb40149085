import { nodeRuntime } from "#node-threads";
import { HeadgateError } from "../core/helpers/errors.js";
import { checkFunction, describe } from "../core/helpers/options.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import { Link } from "../core/protocol/link.js";
import { refuse } from "../core/protocol/outlet.js";
import { Run } from "../core/protocol/run.js";
import { type Operator, type Source, sourceOf } from "../core/source.js";
import { cloningWriter } from "../credit/batch-writer.js";
import { packError, unpackError } from "../credit/packed-error.js";
import { Sender } from "../credit/sender.js";
import type { PortMessage, PortSettings } from "./messages.js";
import type { ParentPort } from "./runtime.js";
import { ThreadInput } from "./thread-input.js";
import { webRuntime } from "./web-runtime.js";

/**
 * Runs `operator` in a worker script of your own, which is how a bundler gets to see its code. Give
 * {@link inThreads} a function that starts the script.
 *
 * @example
 * ```ts
 * import { isMainThread, Worker } from "node:worker_threads";
 * import { from, map, toArray } from "headgate";
 * import { inThreads, serveOperator } from "headgate/threads";
 *
 * if (isMainThread) {
 *   const square = inThreads(() => new Worker(new URL(import.meta.url)), { threads: 1 });
 *   console.log(await toArray(from([2, 3]).pipe(square))); // => [ 4, 9 ]
 * } else {
 *   serveOperator(map((n: number) => n * n));
 * }
 * ```
 */
export function serveOperator<A, B>(operator: Operator<A, B>): void {
  checkFunction("operator", operator);
  serve(async () => operator);
}

export function serve(load: (url: string | undefined) => Promise<unknown>): void {
  const port = nodeRuntime?.parent() ?? webRuntime.parent();
  if (!port) throw new HeadgateError("NOT_IN_THREAD", "serveOperator must be called in a worker");
  let service: Service | undefined;
  port.listen(
    (message) => {
      if (message.type !== "start") return service?.handle(message);
      service = new Service(port, message.settings);
      void service.start(load, message.url);
    },
    (reason) => void service?.stop(failure(reason)),
  );
  // A Web Worker drops the messages that come before it listens.
  port.post({ type: "ready" });
}

/** A thread's side of a stream: port, operator, port. */
class Service {
  readonly #port: ParentPort;
  readonly #settings: PortSettings;
  readonly #link = new Link(Run.paced());
  readonly #output: Sender<unknown>;
  #threadInput: ThreadInput<unknown> | undefined;
  #inputEnding: Ending | undefined;
  /** Messages that came while the module was loading. */
  #early: PortMessage[] | undefined = [];
  #stopped = false;

  constructor(port: ParentPort, settings: PortSettings) {
    this.#port = port;
    this.#settings = settings;
    const writer = cloningWriter(port.post, settings.transfer);
    this.#output = new Sender(
      this.#link,
      writer,
      { bytes: settings.bytes },
      (ending) => void this.stop(ending),
    );
    port.beforeExit?.(() => this.#output.flush());
  }

  async start(load: Parameters<typeof serve>[0], url: string | undefined): Promise<void> {
    try {
      const operator = await load(url);
      if (this.#stopped) return;
      this.#output.attach(apply(operator, this.#input(), url));
      for (const message of this.#early!.splice(0)) this.#dispatch(message);
      this.#early = undefined;
      this.#link.run.startListening();
    } catch (reason) {
      await this.stop(failure(reason));
    }
  }

  handle(message: PortMessage): void {
    if (this.#early && message.type !== "cancel") this.#early.push(message);
    else this.#dispatch(message);
  }

  /** Reports the end only after clean-up, because the parent then ends the thread. */
  async stop({ failed, reason }: Ending): Promise<void> {
    if (this.#stopped) return;
    this.#stopped = true;
    await this.#output.cancel(reason);
    await this.#link.run.cleanedUp();
    await this.#port.printed?.();
    const echo = failed && this.#inputEnding?.failed && Object.is(reason, this.#inputEnding.reason);
    this.#port.post({ type: "end", error: failed ? packError(reason) : undefined, echo });
  }

  #dispatch(message: PortMessage): void {
    if (message.type === "credit") this.#output.grant(message);
    else if (message.type === "batch") this.#threadInput?.accept(message);
    else if (message.type === "cancel") {
      void this.stop({ failed: false, reason: unpackError(message.reason) });
    } else if (message.type === "end") {
      const { error } = message;
      this.#inputEnding = error ? failure(unpackError(error)) : COMPLETED;
      this.#threadInput?.conclude(this.#inputEnding);
    }
  }

  #input(): Source<unknown> {
    return sourceOf((outlet) => {
      if (this.#threadInput) {
        const reason = this.#inputEnding?.failed
          ? this.#inputEnding.reason
          : new HeadgateError(
              "INVALID_OPERATOR",
              "An operator in a thread can read its input once",
            );
        return refuse(outlet, reason);
      }
      this.#threadInput = new ThreadInput(outlet, this.#port.post, this.#settings);
      if (this.#inputEnding) this.#threadInput.conclude(this.#inputEnding);
      return this.#threadInput;
    });
  }
}

function apply(operator: unknown, input: Source<unknown>, url?: string): Source<unknown> {
  const isFunction = typeof operator === "function";
  const output = isFunction ? operator(input) : undefined;
  // Not instanceof: a bundled module may have its own copy of the library.
  if (typeof output?.connect === "function") return output;
  const subject = url ? `The default export of ${url}` : "The argument of serveOperator";
  const got = isFunction ? `a function that returns ${describe(output)}` : describe(operator);
  throw new HeadgateError("INVALID_OPERATOR", `${subject} must be an operator, got ${got}`);
}
