import { DEFAULT_MAX_DEMAND } from "../../core/demand.js";
import { HeadgateError } from "../../core/errors.js";
import { describe } from "../../core/options.js";
import { isPromiseLike } from "../../core/promises.js";
import type { Subscriber } from "../../core/protocol.js";
import { Relay } from "../../core/relay.js";
import { ByteDecoder } from "./byte-decoder.js";
import { LineError } from "./line-error.js";
import { type Flaw, LineSplitter } from "./line-splitter.js";

/** Options for {@link lines} and {@link ndjson}. */
export interface LinesOptions {
  /**
   * How bytes are decoded: any label that `TextDecoder` knows. A byte-order mark overrides it.
   * @defaultValue "utf-8"
   */
  encoding?: string;
  /**
   * The longest line, in characters as `String.length` counts them, without its line break.
   * @defaultValue 1,048,576
   */
  maxLineLength?: number;
  /**
   * Receives each bad line instead of the stream failing. The stream goes on with the next line,
   * after the promise that this may return. A throw fails the stream.
   */
  onInvalid?: (error: LineError) => unknown;
}

/** Checked {@link LinesOptions}. */
export type LineSettings = LinesOptions & { encoding: string; maxLineLength: number };

/** Adds the event of a line to `events`, if it has one, or returns what is wrong with the line. */
export type ReadLine<T> = (text: string, line: number, events: T[]) => LineError | void;

/** How many bytes or characters of a chunk are expanded into lines at once. */
const SLICE = 64 * 1024;

/** Takes one chunk at a time, splits it a slice at a time, and reads each line on demand. */
export class LineRelay<T> extends Relay<string | ArrayBufferView | ArrayBuffer, T> {
  private readonly splitter: LineSplitter;
  private readonly decoder: ByteDecoder;
  /** What is left of the latest chunk. */
  private rest: string | Uint8Array = "";
  private found: (string | Flaw)[] = [];
  private position = 0;
  private line = 0;
  private flushed = false;
  private working = false;
  private waiting = false;

  constructor(
    subscriber: Subscriber<T>,
    private readonly settings: LineSettings,
    private readonly readLine: ReadLine<T>,
  ) {
    super(subscriber);
    this.splitter = new LineSplitter(settings.maxLineLength);
    this.decoder = new ByteDecoder(this.splitter, settings.encoding);
  }

  protected receive(chunks: readonly unknown[]): void {
    if (chunks.length > 0) this.rest = textOrBytes(chunks[0]);
    this.drain();
  }

  protected override upstreamEnded(): void {
    this.drain();
  }

  protected override pull(): void {
    if (this.working) return;
    this.working = true;
    try {
      while (this.open && !this.waiting && this.step());
    } catch (reason) {
      this.fail(reason);
    }
    this.working = false;
  }

  /** Does the next piece of work, and returns false if there is none for now. */
  private step(): boolean {
    const { pacer } = this.link.scope;
    const ending = this.upstreamEnding;
    if (this.position < this.found.length) {
      if (this.wanted === 0) return false;
      // One chunk can hold enough lines to starve the event loop, unseen by its source.
      if (pacer?.isDue()) pacer.wait(this.wait());
      else this.emitLines();
    } else if (this.rest.length > 0) {
      this.splitSlice();
    } else if (!ending) {
      if (this.wanted === 0 || this.outstanding > 0) return false;
      this.ask(1);
    } else if (ending.failed || this.flushed) {
      this.finish(ending);
    } else {
      this.flushed = true;
      this.decoder.flush();
      this.splitter.end();
      this.takeLines();
    }
    return true;
  }

  private splitSlice(): void {
    const { rest } = this;
    if (typeof rest === "string") {
      this.decoder.flush();
      this.splitter.write(rest.slice(0, SLICE));
      this.rest = rest.slice(SLICE);
    } else {
      this.decoder.write(rest.subarray(0, SLICE));
      this.rest = rest.length > SLICE ? rest.subarray(SLICE) : "";
    }
    this.takeLines();
  }

  private takeLines(): void {
    this.found = this.splitter.take();
    this.position = 0;
  }

  private emitLines(): void {
    const { found, readLine } = this;
    const count = Math.min(this.wanted, DEFAULT_MAX_DEMAND, found.length - this.position);
    const events: T[] = [];
    let error: LineError | void = undefined;
    for (let i = 0; i < count && !error; i++) {
      const entry = found[this.position++];
      const line = ++this.line;
      error =
        typeof entry === "string"
          ? readLine(entry, line, events)
          : new LineError(entry.code, entry.problem, line);
    }
    this.link.scope.pacer?.spend(count);
    this.emit(events);
    if (error && this.open) this.report(error);
  }

  private report(error: LineError): void {
    const { onInvalid } = this.settings;
    if (!onInvalid) throw error;
    const result = onInvalid(error);
    if (isPromiseLike(result)) result.then(this.wait(), (reason) => this.fail(reason));
  }

  /** Holds all work back until the returned function is called. */
  private wait(): () => void {
    this.waiting = true;
    return () => {
      this.waiting = false;
      this.drain();
    };
  }
}

function textOrBytes(chunk: unknown): string | Uint8Array {
  if (typeof chunk === "string") return chunk;
  if (chunk instanceof ArrayBuffer) return new Uint8Array(chunk);
  if (ArrayBuffer.isView(chunk)) {
    return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  }
  const hint = typeof chunk === "number" ? ". To read one Uint8Array, use from([bytes])." : "";
  const message = `Lines are read from chunks of text or bytes, got ${describe(chunk)}${hint}`;
  throw new HeadgateError("INVALID_INPUT", message);
}
