import { batch, from, HeadgateError, lines } from "../../index.js";
import { inflate } from "../../zlib/index.js";
import { hasAny, peeking } from "../peek.js";
import type { Selection } from "./columns.js";
import { csvRows } from "./csv.js";
import { InputError } from "./dialect.js";
import { jsonRows, type JsonText, looksLikeJson } from "./json.js";
import { arrayObjects } from "./json-array.js";
import { findLayout } from "./layout.js";
import type { Row } from "./row.js";

type ByteStream = AsyncIterable<Uint8Array>;

const PAGE = { size: 1000 };
const SNIFFED_BYTES = 256;

/** Reads pages of rows from CSV, NDJSON or a JSON array, gzipped or not, as the content shows. */
export function readRows(
  bytes: ByteStream,
  encoding: string,
  selection: Selection,
): AsyncIterable<Row[]> {
  const plain = sniffing(bytes, (start, whole) =>
    start[0] === 0x1f && start[1] === 0x8b ? from(whole).pipe(inflate({ format: "gzip" })) : whole,
  );
  return sniffing(plain, (start, whole) => {
    const actual = utf16Of(start) ?? encoding;
    const text = new TextDecoder(actual).decode(start);
    if (text.includes("\0")) {
      throw new InputError(
        "is not text, since it has a NUL byte. Name a CSV or JSON file, which may be gzipped",
      );
    }
    return /^\s*\[\s*([[\]{]|$)/.test(text)
      ? jsonRows(arrayObjects(decode(whole, actual)), selection)
      : rowsOfLines(from(whole).pipe(lines({ encoding }), batch(PAGE)), selection);
  });
}

function rowsOfLines(pages: AsyncIterable<readonly string[]>, selection: Selection) {
  return peeking(pages, hasAny, ([head = []], whole) => {
    if (head.length < PAGE.size && head.every((line) => line.trim() === "")) {
      throw new InputError("the file is empty", 1);
    }
    return looksLikeJson(head)
      ? jsonRows(numbered(whole), selection)
      : csvRows(whole, findLayout(head, selection));
  });
}

async function* numbered(pages: AsyncIterable<readonly string[]>): AsyncGenerator<JsonText[]> {
  let line = 0;
  for await (const page of pages) {
    yield page.map((text) => ({ line: ++line, text })).filter(({ text }) => text.trim() !== "");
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
