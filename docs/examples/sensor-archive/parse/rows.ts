import { batch, concat, flatMap, from, lines } from "headgate";
import type { Row } from "./columns.js";
import { csvRows } from "./csv.js";
import { InputError } from "./dialect.js";
import { jsonRow, looksLikeJson } from "./json.js";
import { findLayout } from "./layout.js";

const PAGE_LINES = 1000;

/** Reads a response as CSV or NDJSON, whichever its first lines show it to be. */
export async function* readRows(response: Response, encoding: string): AsyncGenerator<Row> {
  if (!response.ok) {
    await response.body?.cancel();
    throw new InputError(`the server answered HTTP ${response.status} ${response.statusText}`);
  }
  const text = from(response).pipe(lines({ encoding }), batch({ size: PAGE_LINES }));
  const rest = text[Symbol.asyncIterator]();
  try {
    const head: readonly string[] = (await rest.next()).value ?? [];
    if (head.length < PAGE_LINES && head.every((line) => line.trim() === "")) {
      throw new InputError("the file is empty", 1);
    }
    const pages = concat([head], rest);
    if (looksLikeJson(head)) {
      let line = 0;
      yield* pages.pipe(flatMap((page) => page.flatMap((text) => jsonRow(text, ++line))));
    } else {
      yield* csvRows(pages, findLayout(head));
    }
  } finally {
    await rest.return?.();
  }
}
