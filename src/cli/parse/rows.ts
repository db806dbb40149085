import { batch, from, HeadgateError, lines } from "../../index.js";
import { inflate } from "../../zlib/index.js";
import { peeking } from "../peek.js";
import { csvRows } from "./csv.js";
import { InputError } from "./dialect.js";
import { refuseBinary, refuseOtherText } from "./foreign.js";
import { jsonRows, type JsonText, looksLikeJson } from "./json.js";
import { arrayObjects } from "./json-array.js";
import { findLayout } from "./layout.js";
import type { Row } from "./row.js";
import type { ReadingOptions } from "./time/time-layout.js";

type ByteStream = AsyncIterable<Uint8Array>;

const PAGE = { size: 1000 };
const SNIFFED_BYTES = 256;

/** Reads pages of rows from CSV, NDJSON or a JSON array, gzipped or not, as the content shows. */
export function readRows(
  bytes: ByteStream,
  encoding: string,
  options: ReadingOptions,
): AsyncIterable<Row[]> {
  const plain = sniffing(bytes, (start, whole) =>
    start[0] === 0x1f && start[1] === 0x8b ? from(whole).pipe(inflate({ format: "gzip" })) : whole,
  );
  return sniffing(plain, (start, whole) => {
    const actual = utf16Of(start) ?? encoding;
    const text = new TextDecoder(actual).decode(start);
    refuseBinary(start, text);
    return /^\s*\[\s*([[\]{]|$)/.test(text)
      ? jsonRows(arrayObjects(decode(whole, actual)), options)
      : rowsOfLines(from(whole).pipe(lines({ encoding }), batch(PAGE)), options);
  });
}

function rowsOfLines(pages: AsyncIterable<readonly string[]>, options: ReadingOptions) {
  const { skip = 0 } = options;
  const isEnough = (head: readonly unknown[]) => head.length > Math.ceil(skip / PAGE.size);
  return peeking(pages, isEnough, (first, whole) => {
    const head = first.flat();
    const kept = head.slice(skip);
    if (kept.length < PAGE.size && kept.every((line) => line.trim() === "")) {
      throw new InputError(
        skip > 0 ? `nothing is left after --skip ${skip}` : "the file is empty",
        1,
      );
    }
    refuseOtherText(kept);
    return looksLikeJson(kept)
      ? jsonRows(numbered(whole, skip), options)
      : csvRows(whole, findLayout(head, options));
  });
}

async function* numbered(
  pages: AsyncIterable<readonly string[]>,
  skip: number,
): AsyncGenerator<JsonText[]> {
  let line = 0;
  for await (const page of pages) {
    const texts = page.map((text) => ({ line: ++line, text }));
    yield texts.filter(({ line, text }) => line > skip && text.trim() !== "");
  }
}

function sniffing<T>(
  bytes: ByteStream,
  use: (start: Buffer, whole: ByteStream) => AsyncIterable<T>,
) {
  return peeking(
    bytes,
    (head) => Buffer.concat(head).length >= SNIFFED_BYTES,
    (head, whole) => use(Buffer.concat(head).subarray(0, SNIFFED_BYTES), whole),
  );
}

function utf16Of([first, second]: Uint8Array): string | undefined {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  return first === 0xfe && second === 0xff ? "utf-16be" : undefined;
}

/** An array may be one line of any length, which `lines` would refuse. */
async function* decode(bytes: ByteStream, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const textOf = (chunk?: Uint8Array): string => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch (cause) {
      throw new HeadgateError("INVALID_ENCODING", `the text is not valid ${encoding}`, { cause });
    }
  };
  for await (const chunk of bytes) yield textOf(chunk);
  yield textOf();
}
