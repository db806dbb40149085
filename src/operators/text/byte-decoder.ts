import type { LineSplitter } from "./line-splitter.js";

const BYTE_ORDER_MARKS = Object.entries({
  "utf-8": [0xef, 0xbb, 0xbf],
  "utf-16le": [0xff, 0xfe],
  "utf-16be": [0xfe, 0xff],
});
const NO_BYTES = new Uint8Array(0);

/**
 * Decodes bytes into a splitter. `TextDecoder` does not say where it failed, so line breaks are
 * found in the bytes, and a call that spans several lines is repeated line by line if it fails.
 */
export class ByteDecoder {
  /** What may yet become a byte-order mark, or half of a UTF-16 code unit. */
  private held: Uint8Array = NO_BYTES;
  private started = false;
  private partLines: TextDecoder | undefined;
  /** Apart from `partLines`, because a decoder that has streamed loses Node's fast path. */
  private wholeLines: TextDecoder | undefined;

  constructor(
    private readonly splitter: LineSplitter,
    private encoding: string,
  ) {}

  write(chunk: Uint8Array): void {
    let bytes = chunk;
    if (this.held.length > 0) {
      bytes = new Uint8Array(this.held.length + chunk.length);
      bytes.set(this.held);
      bytes.set(chunk, this.held.length);
    }
    this.started ||= this.chooseEncoding(bytes);
    const { width } = this;
    const end = this.started ? bytes.length - (bytes.length % width) : 0;
    this.held = end < bytes.length ? bytes.slice(end) : NO_BYTES;

    let last = end;
    while (last > 0 && !this.breakBefore(bytes, last)) last -= width;
    let start = last > 0 ? this.decodeLine(bytes, 0) : 0;
    try {
      if (start < last) {
        this.splitter.write((this.wholeLines ??= this.open()).decode(bytes.subarray(start, last)));
      }
    } catch {
      this.wholeLines = undefined;
      while (start < last) start = this.decodeLine(bytes, start);
    }
    if (last < end) this.decodePart(bytes.subarray(last, end), true);
  }

  /** Ends a run of bytes, which is a flaw in the middle of a character. */
  flush(): void {
    if (this.partLines || this.held.length > 0) this.decodePart(this.held, false);
    this.held = NO_BYTES;
    this.partLines = undefined;
    this.started = true;
  }

  /** Returns false while the bytes are too few to tell. The splitter drops the mark itself. */
  private chooseEncoding(bytes: Uint8Array): boolean {
    for (const [encoding, mark] of BYTE_ORDER_MARKS) {
      if (mark.some((byte, i) => i < bytes.length && byte !== bytes[i])) continue;
      if (bytes.length < mark.length) return false;
      this.encoding = encoding;
    }
    return true;
  }

  /** Bytes per code unit. */
  private get width(): number {
    return this.encoding.startsWith("utf-16") ? 2 : 1;
  }

  /** The CR or LF that ends at `end`, if there is one. No other character contains their units. */
  private breakBefore(bytes: Uint8Array, end: number): string | undefined {
    let unit = bytes[end - 1];
    if (this.encoding === "utf-16le") unit = (unit << 8) | bytes[end - 2];
    else if (this.encoding === "utf-16be") unit |= bytes[end - 2] << 8;
    return unit === 10 ? "\n" : unit === 13 ? "\r" : undefined;
  }

  /** Decodes through the next line break, which must exist, and returns the position after it. */
  private decodeLine(bytes: Uint8Array, start: number): number {
    const { width } = this;
    let end = start;
    let lineBreak: string | undefined;
    while (!lineBreak) lineBreak = this.breakBefore(bytes, (end += width));
    this.decodePart(bytes.subarray(start, end - width), false);
    this.splitter.write(lineBreak);
    return end;
  }

  private decodePart(bytes: Uint8Array, stream: boolean): void {
    let text = "";
    try {
      text = (this.partLines ??= this.open()).decode(bytes, { stream });
    } catch {
      this.partLines = undefined;
      const problem = `is not valid ${this.encoding}. If the text is in another encoding, set the encoding option.`;
      this.splitter.reject({ code: "INVALID_ENCODING", problem });
    }
    this.splitter.write(text);
  }

  private open(): TextDecoder {
    const decoder = new TextDecoder(this.encoding, { fatal: true, ignoreBOM: true });
    // Some versions of Node read windows-1252 as ISO 8859-1 until the decoder has streamed.
    if (this.encoding !== "utf-8") decoder.decode(NO_BYTES, { stream: true });
    return decoder;
  }
}
