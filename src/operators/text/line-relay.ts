import { DEFAULT_MAX_LINE_LENGTH } from "../../core/helpers/limits.js";
import type { OptionNames } from "../../core/helpers/option-names.js";
import {
  checkLimit,
  checkOptionalFunction,
  checkOptions,
  invalidOption,
} from "../../core/helpers/options.js";
import { noop } from "../../core/helpers/promises.js";
import type { Operator } from "../../core/source.js";
import { createDecoder } from "./byte-decoder.js";
import { parseChunks } from "./chunk-relay.js";
import { LineError } from "./line-error.js";
import { createSplitter, type Flaw } from "./line-splitter.js";

/** Options for {@link lines} and {@link ndjson}. */
export interface LinesOptions {
  /**
   * How bytes are decoded: any label that `TextDecoder` knows. A UTF-8 or UTF-16 byte-order mark
   * overrides it.
   * @defaultValue "utf-8"
   */
  encoding?: string;
  /**
   * The longest line, in characters as `String.length` counts them, without its line break. A
   * longer one is refused without waiting for its end.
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

/** Splits chunks into lines, and reads each line on demand. */
export function byLine<T>(
  options: LinesOptions,
  readLine: ReadLine<T>,
): Operator<string | ArrayBufferView | ArrayBuffer, T> {
  const { maxLineLength = DEFAULT_MAX_LINE_LENGTH, onInvalid } = checkOptions(options);
  const encoding = checkEncoding(options.encoding);
  checkLimit("maxLineLength", maxLineLength);
  checkOptionalFunction("onInvalid", onInvalid);

  return parseChunks<T, string | Flaw>((found, outlet) => {
    const splitter = createSplitter(found, maxLineLength);
    const decoder = createDecoder(splitter, encoding);
    let line = 0;

    return {
      write(slice) {
        if (typeof slice !== "string") return decoder.write(slice);
        decoder.flush();
        splitter.write(slice);
      },
      end() {
        decoder.flush();
        splitter.end();
      },
      emit(start, end) {
        const events: T[] = [];
        let error: LineError | void = undefined;
        let position = start;
        while (position < end && !error) {
          const entry = found[position++];
          line++;
          error =
            typeof entry === "string"
              ? readLine(entry, line, events)
              : new LineError(...entry, line);
        }
        outlet.emit(events);
        if (error && outlet.isOpen) {
          if (!onInvalid) throw error;
          outlet.waitFor(onInvalid(error), noop);
        }
        return position;
      },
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
