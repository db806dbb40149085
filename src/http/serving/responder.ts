import { onAbort } from "../../core/helpers/abort.js";
import { systemClock } from "../../core/helpers/clock.js";
import { closedError } from "../../core/helpers/errors.js";
import { noop } from "../../core/helpers/promises.js";
import { COMPLETED, type Ending } from "../../core/protocol/contract.js";
import { Sink, type SinkConsumer } from "../../sinks/sink.js";
import type { Body } from "./body.js";
import { breakOff, hasBody, isOver, type NodeResponse, onOver } from "./server-response.js";

/** How many milliseconds a failure waits for the last write, which middleware may never confirm. */
const LAST_WRITE_GRACE = 1000;

/** Sends one body to one response, a write at a time. */
export class Responder implements SinkConsumer<Uint8Array, void> {
  readonly #response: NodeResponse;
  readonly #body: Body;
  readonly #signal: AbortSignal | undefined;
  readonly #sink: Sink<Uint8Array, void>;
  #isOver = false;
  #hasWritten = false;
  #unconfirmedWrites = 0;
  /** Has {@link #until} look again. */
  #wake = noop;

  constructor(response: NodeResponse, body: Body, signal: AbortSignal | undefined) {
    this.#response = response;
    this.#body = body;
    this.#signal = signal;
    this.#sink = new Sink({ signal });
  }

  async run(headersDelay: number | undefined): Promise<void> {
    const response = this.#response;
    const stopWatching = onOver(response, this.#leave);
    // One listener for all writes: compression middleware moves it where `off` cannot find it.
    response.on("drain", this.#ask);
    try {
      await this.#sendBody(headersDelay);
      await this.#end();
    } catch (reason) {
      // Until the headers are sent, the caller can still answer with an error status.
      if (response.headersSent) await this.#breakOff(reason);
      throw reason;
    } finally {
      stopWatching();
      response.off("drain", this.#ask);
    }
  }

  begin(): void {
    if (isOver(this.#response)) this.#leave();
    else if (hasBody(this.#response)) this.#ask();
    else this.#cancelSource();
  }

  receive([bytes]: readonly Uint8Array[]): void {
    const response = this.#response;
    if (isOver(response)) return this.#leave();
    this.#setHeaders();
    this.#hasWritten = true;
    this.#unconfirmedWrites++;
    const hasRoom = response.write(bytes, this.#confirmWrite);
    response.flush?.();
    if (hasRoom) this.#ask();
  }

  ended(ending: Ending): void {
    this.#sink.settle(ending);
  }

  result(): void {}

  async #sendBody(headersDelay: number | undefined): Promise<void> {
    const cancelTimer =
      headersDelay === undefined ? noop : systemClock.after(headersDelay, this.#sendHeaders);
    try {
      await this.#sink.start(this.#body.writes, this);
    } finally {
      cancelTimer();
    }
  }

  async #end(): Promise<void> {
    if (this.#isOver || isOver(this.#response)) return;
    this.#setHeaders();
    this.#response.end();
    await this.#until(() => this.#isOver);
    if (!this.#isOver) throw this.#signal!.reason;
  }

  async #breakOff(reason: unknown): Promise<void> {
    let isLate = false;
    const cancelTimer = systemClock.after(LAST_WRITE_GRACE, () => {
      isLate = true;
      this.#wake();
    });
    // Destroying the response drops what it has yet to send.
    await this.#until(() => this.#unconfirmedWrites === 0 || this.#isOver || isLate);
    cancelTimer();
    if (!this.#isOver) breakOff(this.#response, reason);
  }

  /** Waits until `isDone`, or until the signal aborts. */
  async #until(isDone: () => boolean): Promise<void> {
    const stopWatching = onAbort(this.#signal, () => this.#wake());
    while (!isDone() && !this.#signal?.aborted) {
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
    stopWatching();
  }

  #setHeaders(): void {
    const response = this.#response;
    if (response.headersSent) return;
    for (const [name, value] of Object.entries(this.#body.headers)) {
      if (!response.hasHeader(name)) response.setHeader(name, value);
    }
  }

  #cancelSource(): void {
    this.#sink.settle(COMPLETED);
    void this.#sink.upstream.cancel(closedError());
  }

  readonly #ask = (): void => this.#sink.upstream.askUpTo(1);

  readonly #sendHeaders = (): void => {
    // A source that has failed may still be cleaning up.
    if (!this.#sink.upstream.isLive || isOver(this.#response)) return;
    this.#setHeaders();
    this.#response.flushHeaders?.();
    const { opening } = this.#body;
    if (opening && !this.#hasWritten) this.receive([new TextEncoder().encode(opening)]);
  };

  readonly #confirmWrite = (): void => {
    this.#unconfirmedWrites--;
    this.#wake();
  };

  readonly #leave = (): void => {
    this.#isOver = true;
    this.#cancelSource();
    this.#wake();
  };
}
