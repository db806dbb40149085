import { concatBytes } from "../../core/helpers/bytes.js";
import type { LineSplitter } from "./line-splitter.js";

const BYTE_ORDER_MARKS: [encoding: string, ...bytes: number[]][] = [
  ["utf-8", 0xef, 0xbb, 0xbf],
  ["utf-16le", 0xff, 0xfe],
  ["utf-16be", 0xfe, 0xff],
];
const NO_BYTES = new Uint8Array();

export interface ByteDecoder {
  write(chunk: Uint8Array): void;
  /** Ends a run of bytes, which is a flaw in the middle of a character. */
  flush(): void;
}

/**
 * Decodes bytes into a splitter. `TextDecoder` does not say where it failed, so line breaks are
 * found in the bytes, and a call that spans several lines is repeated line by line if it fails.
 */
export function createDecoder(splitter: LineSplitter, encoding: string): ByteDecoder {
  /** What may yet become a byte-order mark, or half of a UTF-16 code unit. */
  let held: Uint8Array = NO_BYTES;
  let started = false;
  let partLines: TextDecoder | undefined;
  /** Apart from `partLines`, because a decoder that has streamed loses Node's fast path. */
  let wholeLines: TextDecoder | undefined;

  const open = (): TextDecoder => {
    const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
    // Some versions of Node read windows-1252 as ISO 8859-1 until the decoder has streamed.
    if (encoding !== "utf-8") decoder.decode(NO_BYTES, { stream: true });
    return decoder;
  };

  /** Returns false while the bytes are too few to tell. The splitter drops the mark itself. */
  const chooseEncoding = (bytes: Uint8Array): boolean => {
    for (const [marked, ...mark] of BYTE_ORDER_MARKS) {
      if (mark.some((byte, i) => i < bytes.length && byte !== bytes[i])) continue;
      if (bytes.length < mark.length) return false;
      encoding = marked;
    }
    return true;
  };

  /** The CR or LF that ends at `end`, if there is one. No other character contains their units. */
  const breakBefore = (bytes: Uint8Array, end: number): string => {
    let unit = bytes[end - 1];
    if (encoding === "utf-16le") unit = (unit << 8) | bytes[end - 2];
    if (encoding === "utf-16be") unit |= bytes[end - 2] << 8;
    return unit === 10 ? "\n" : unit === 13 ? "\r" : "";
  };

  const decodePart = (bytes: Uint8Array, stream: boolean): void => {
    try {
      splitter.write((partLines ??= open()).decode(bytes, { stream }));
    } catch {
      partLines = undefined;
      splitter.reject([
        "INVALID_ENCODING",
        `is not valid ${encoding}. For another encoding, set the encoding option.`,
      ]);
    }
  };

  return {
    write(chunk) {
      const bytes = held.length ? concatBytes([held, chunk]) : chunk;
      started ||= chooseEncoding(bytes);
      const width = encoding.includes("utf-16") ? 2 : 1;
      const end = started ? bytes.length - (bytes.length % width) : 0;
      held = bytes.slice(end);
      let start = 0;
      let last = end;
      while (last && !breakBefore(bytes, last)) last -= width;

      const decodeLine = (): void => {
        let next = start + width;
        while (!breakBefore(bytes, next)) next += width;
        decodePart(bytes.subarray(start, next - width), false);
        splitter.write(breakBefore(bytes, next));
        start = next;
      };

      if (last) decodeLine();
      try {
        if (start < last)
          splitter.write((wholeLines ??= open()).decode(bytes.subarray(start, last)));
      } catch {
        wholeLines = undefined;
        while (start < last) decodeLine();
      }
      if (last < end) decodePart(bytes.subarray(last, end), true);
    },
    flush() {
      if (partLines || held.length) decodePart(held, false);
      held = NO_BYTES;
      partLines = undefined;
      started = true;
    },
  };
}
