/** Stands in for a line that cannot be read. `problem` continues "Line 3 …". */
export type Flaw = [code: string, problem: string];

/** Joins and cuts pieces of text into lines. */
export interface LineSplitter {
  write(piece: string): void;
  /** Gives up on the current line. Only its first flaw is reported. */
  reject(flaw: Flaw): void;
  /** Accepts a last line that has no line break. */
  end(): void;
}

/** @param found - Gets one entry for each line, so that counting entries gives line numbers. */
export function createSplitter(found: (string | Flaw)[], maxLength: number): LineSplitter {
  /** The line so far, or `undefined` while the rest of a flawed line is skipped. */
  let partial: string | undefined = "";
  /** What to drop if it comes next: a byte-order mark at the start, or the LF of a cut CRLF. */
  let ignorable: string | undefined = "\uFEFF";

  const reject = (flaw: Flaw): void => {
    if (partial !== undefined) found.push(flaw);
    partial = ignorable = undefined;
  };

  return {
    write(piece) {
      if (!piece) return;
      const text = piece[0] === ignorable ? piece.slice(1) : piece;
      ignorable = text.endsWith("\r") ? "\n" : undefined;
      const parts = text.split(text.includes("\r") ? /\r\n?|\n/ : "\n");
      for (let i = 0; i < parts.length; i++) {
        if (i > 0) {
          if (partial !== undefined) found.push(partial);
          partial = "";
        }
        if (partial === undefined) continue;
        partial += parts[i];
        if (partial.length > maxLength) {
          reject([
            "LINE_TOO_LONG",
            `is longer than maxLineLength, which is ${maxLength} characters`,
          ]);
        }
      }
    },
    reject,
    end() {
      if (partial) found.push(partial);
    },
  };
}
