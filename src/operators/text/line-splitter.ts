/** Stands in for a line that cannot be read. */
export interface Flaw {
  code: string;
  /** Continues "Line 3 …". */
  problem: string;
}

/** Joins and cuts pieces of text into lines. */
export class LineSplitter {
  /** One entry for each line, so that counting entries gives line numbers. */
  private found: (string | Flaw)[] = [];
  /** The line so far, or `undefined` while the rest of a flawed line is skipped. */
  private partial: string | undefined = "";
  /** What to drop if it comes next: a byte-order mark at the start, or the LF of a cut CRLF. */
  private ignorable: string | undefined = "\uFEFF";
  private readonly tooLong: Flaw;

  constructor(private readonly maxLength: number) {
    const problem = `is longer than maxLineLength, which is ${maxLength} characters`;
    this.tooLong = { code: "LINE_TOO_LONG", problem };
  }

  write(piece: string): void {
    if (piece === "") return;
    const text = piece[0] === this.ignorable ? piece.slice(1) : piece;
    this.ignorable = text.endsWith("\r") ? "\n" : undefined;
    const parts = text.split(text.includes("\r") ? /\r\n?|\n/ : "\n");
    for (let i = 0; i < parts.length; i++) {
      if (i > 0) this.endLine();
      if (this.partial === undefined) continue;
      this.partial += parts[i];
      if (this.partial.length > this.maxLength) this.reject(this.tooLong);
    }
  }

  /** Gives up on the current line. Only its first flaw is reported. */
  reject(flaw: Flaw): void {
    if (this.partial !== undefined) this.found.push(flaw);
    this.partial = this.ignorable = undefined;
  }

  /** Accepts a last line that has no line break. */
  end(): void {
    if (this.partial) this.endLine();
  }

  /** Removes the lines found so far. */
  take(): (string | Flaw)[] {
    const { found } = this;
    this.found = [];
    return found;
  }

  private endLine(): void {
    if (this.partial !== undefined) this.found.push(this.partial);
    this.partial = "";
  }
}
