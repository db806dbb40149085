import {
  DEFAULT_MAX_DEMAND,
  DEFAULT_MAX_LINE_LENGTH,
  LINE_SLICE,
} from "../../core/helpers/limits.js";
import type { OptionNames } from "../../core/helpers/option-names.js";
import {
  checkLimit,
  checkOptionalFunction,
  checkOptions,
  invalidOption,
} from "../../core/helpers/options.js";
import { noop } from "../../core/helpers/promises.js";
import type { Operator } from "../../core/source.js";
import { operate } from "../operate.js";
import { createDecoder } from "./byte-decoder.js";
import { LineError } from "./line-error.js";
import { createSplitter, type Flaw } from "./line-splitter.js";
import { textOrBytes } from "./text-or-bytes.js";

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

export const LINES_OPTIONS = {
  encoding: true,
  maxLineLength: true,
  onInvalid: true,
} satisfies OptionNames<LinesOptions>;

/** Adds the event of a line to `events`, if it has one, or returns what is wrong with the line. */
export type ReadLine<T> = (text: string, line: number, events: T[]) => LineError | void;

/** Takes one chunk at a time, splits it a slice at a time, and reads each line on demand. */
export function byLine<T>(
  options: LinesOptions,
  readLine: ReadLine<T>,
): Operator<string | ArrayBufferView | ArrayBuffer, T> {
  const { maxLineLength = DEFAULT_MAX_LINE_LENGTH, onInvalid } = checkOptions(options);
  const encoding = checkEncoding(options.encoding);
  checkLimit("maxLineLength", maxLineLength);
  checkOptionalFunction("onInvalid", onInvalid);

  return operate((outlet, upstream) => {
    const found: (string | Flaw)[] = [];
    const splitter = createSplitter(found, maxLineLength);
    const decoder = createDecoder(splitter, encoding);
    /** What is left of the latest chunk. */
    let rest: string | Uint8Array = "";
    let position = 0;
    let line = 0;
    let flushed = false;

    const splitSlice = (): void => {
      if (typeof rest === "string") {
        decoder.flush();
        splitter.write(rest.slice(0, LINE_SLICE));
        rest = rest.slice(LINE_SLICE);
      } else {
        decoder.write(rest.subarray(0, LINE_SLICE));
        rest = rest.subarray(LINE_SLICE);
      }
    };

    const linesDue = (): number =>
      Math.min(outlet.wanted(), DEFAULT_MAX_DEMAND, found.length - position);

    const emitLines = (): void => {
      const end = position + linesDue();
      const events: T[] = [];
      let error: LineError | void = undefined;
      while (position < end && !error) {
        const entry = found[position++];
        line++;
        error =
          typeof entry === "string" ? readLine(entry, line, events) : new LineError(...entry, line);
      }
      outlet.emit(events);
      if (!error || !outlet.isOpen) return;
      if (!onInvalid) throw error;
      outlet.waitFor(onInvalid(error), noop);
    };

    const advance = (): boolean => {
      const { ending } = upstream;
      if (position < found.length) {
        if (linesDue() === 0) return false;
        // One chunk can hold enough lines to starve the event loop, unseen by its source.
        outlet.waitFor(outlet.link.run.pacer?.pace(linesDue()), emitLines);
        return true;
      }
      position = 0;
      found.length = 0;
      if (rest.length > 0) {
        splitSlice();
      } else if (!ending) {
        if (outlet.wanted() === 0 || upstream.owed > 0) return false;
        upstream.ask(1);
      } else if (ending.failed || flushed) {
        outlet.end(ending);
      } else {
        flushed = true;
        decoder.flush();
        splitter.end();
      }
      return true;
    };

    const loop = { advance };
    return {
      receive([chunk]) {
        rest = textOrBytes(chunk);
        outlet.wake();
      },
      ended: () => outlet.wake(),
      pull: () => void outlet.runLoop(loop),
    };
  });
}

/** Returns the standard name for a label. */
function checkEncoding(label: string | undefined): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw invalidOption("encoding", "a label that TextDecoder knows", label);
  }
}
