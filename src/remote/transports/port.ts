import { isFunction } from "../../core/helpers/promises.js";
import { type BatchWriter, cloningWriter } from "../../credit/batch-writer.js";
import { notCloneable } from "../../credit/packed-error.js";
import { connectionLost } from "../errors.js";
import { type Fields, type WireMessage, type OpenMessage, VERSION } from "../messages.js";
import type { Transport, TransportListener } from "./transport.js";

type WebPort = MessagePort | Worker;

/** Unlike the other ports, it is no `EventTarget`. */
interface NodeWorker {
  readonly threadId: number;
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
  on(name: string, listener: (value: unknown) => void): void;
  off(name: string, listener: (value: unknown) => void): void;
}

export function isPort(value: unknown): value is WebPort | NodeWorker {
  const { postMessage, addEventListener, on, window } = Object(value);
  // A window hears from every origin, and cannot tell who is at the other end.
  return isFunction(postMessage) && isFunction(addEventListener ?? on) && window !== value;
}

/** Messages by structured cloning. The port may carry other messages too, which are left alone. */
export class PortTransport implements Transport {
  readonly #port: WebPort | NodeWorker;
  readonly kind = "port";
  readonly isOpen = true;
  readonly isCongested = false;
  readonly #removers: (() => void)[] = [];
  #hasHeard = false;

  constructor(port: WebPort | NodeWorker) {
    this.#port = port;
  }

  listen(listener: TransportListener): void {
    const port = this.#port;
    if ("addEventListener" in port) this.#listenToWebPort(port, listener);
    else this.#listenToNodeWorker(port, listener);
  }

  send(message: WireMessage): void {
    try {
      this.#post(message, []);
    } catch (cause) {
      throw notCloneable(cause, "An argument");
    }
  }

  /** A port does not tell how much its peer has left unread. */
  reply(message: WireMessage): void {
    this.send(message);
  }

  writerFor({ id }: OpenMessage, transfer: boolean): BatchWriter {
    return cloningWriter((batch, buffers) => this.#post({ ...batch, id }, buffers), transfer);
  }

  close(): void {
    for (const remove of this.#removers) remove();
    // A Web Worker's `self` has a `close` too, which would end the worker.
    if ("start" in this.#port) this.#port.close();
  }

  #post(message: WireMessage, transfer: ArrayBuffer[]): void {
    this.#port.postMessage({ headgate: VERSION, ...message }, transfer);
  }

  #receive(data: unknown, listener: TransportListener): void {
    if (typeof data !== "object" || data === null || !("headgate" in data)) return;
    this.#hasHeard = true;
    listener.received(() => data as Fields);
  }

  #listenToWebPort(port: WebPort, listener: TransportListener): void {
    const on = (name: string, handle: (event: Event) => void): void => {
      port.addEventListener(name, handle);
      this.#removers.push(() => port.removeEventListener(name, handle));
    };
    on("message", (event) => this.#receive((event as MessageEvent).data, listener));
    on("messageerror", () => listener.lost(connectionLost("a message could not be read")));
    on("close", () => listener.lost(connectionLost("the port closed")));
    if ("start" in port) return port.start();
    if (!("terminate" in port)) return;
    on("error", (event) => {
      // A Web Worker that has started lives on after an uncaught error.
      if (this.#hasHeard) return;
      const detail = (event as ErrorEvent).message || "its script did not load";
      listener.lost(connectionLost(`the worker failed: ${detail}`));
    });
  }

  #listenToNodeWorker(worker: NodeWorker, listener: TransportListener): void {
    const on = (name: string, handle: (value: unknown) => void): void => {
      worker.on(name, handle);
      this.#removers.push(() => worker.off(name, handle));
    };
    let crash: unknown;
    const exited = (): void => listener.lost(connectionLost("the worker exited", crash));
    on("message", (data) => this.#receive(data, listener));
    on("messageerror", (cause) => {
      listener.lost(connectionLost("a message could not be read", cause));
    });
    // The exit follows, after the worker's last messages.
    on("error", (error) => (crash = error));
    on("exit", exited);
    if (worker.threadId === -1) exited();
  }
}
