import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { DEFAULT_MAX_LINE_LENGTH } from "../../core/helpers/limits.js";
import { check, checkLimit, checkOptions } from "../../core/helpers/options.js";
import type { Operator } from "../../core/source.js";
import { parseChunks } from "./chunk-relay.js";
import { JsonItemParser } from "./json-item-parser.js";

const DEFAULT_MAX_DEPTH = 1000;

/** Options for {@link jsonItems}. */
export interface JsonItemsOptions {
  /**
   * The longest text of an item, in characters as `String.length` counts them. A longer one is
   * refused without waiting for its end, at the `position` where it starts.
   * @defaultValue 1,048,576
   */
  maxItemLength?: number;
  /**
   * The most arrays and objects that may be open at once, counted from the top of the text. It also
   * holds for the parts that are skipped.
   * @defaultValue 1,000
   */
  maxDepth?: number;
}

/**
 * Turns chunks of UTF-8 or text, cut anywhere, into the items of one JSON array.
 *
 * The rest of the text is checked and skipped. Invalid or truncated JSON, a path that leads to no
 * array, a repeat of one of its keys, and input past a limit are each a {@link JsonError}, after the
 * items before the fault. Items are not checked against `T`.
 *
 * Each item is what `JSON.parse` makes of it. A number is emitted when the character after it
 * arrives, and any other item at its own last character. It holds one chunk, the items of 64 KiB of
 * it, and one unfinished item. A byte-order mark is dropped, and does not count in `position`.
 *
 * @param path - The key of the array, or the keys that lead to it through nested objects. Without
 * any, the text itself is the array. Keys are compared after their escapes are decoded, and a dot
 * has no special meaning. Only these keys may not repeat: `JSON.parse` would take the last value,
 * but the items of the first have been emitted.
 *
 * @example
 * ```ts
 * import { from, jsonItems, toArray } from "headgate";
 *
 * const response = new Response('{"total":2,"data":[{"id":1},{"id":2}]}');
 * const orders = from(response).pipe(jsonItems<{ id: number }>("data"));
 * console.log(await toArray(orders)); // => [ { id: 1 }, { id: 2 } ]
 * ```
 */
export function jsonItems<T = unknown>(
  path: string | readonly string[] = [],
  options: JsonItemsOptions = {},
): Operator<string | ArrayBufferView | ArrayBuffer, T> {
  warnOfUnknownOptions("jsonItems", options, { maxItemLength: true, maxDepth: true });
  const { maxItemLength = DEFAULT_MAX_LINE_LENGTH, maxDepth = DEFAULT_MAX_DEPTH } =
    checkOptions(options);
  const rules = {
    path: checkPath(path),
    maxItemLength: checkLimit("maxItemLength", maxItemLength),
    maxDepth: checkLimit("maxDepth", maxDepth),
  };
  return parseChunks<T>((found) => new JsonItemParser(found, rules));
}

function checkPath(path: string | readonly string[]): string[] {
  const keys: unknown[] = Array.isArray(path) ? [...path] : [path];
  const areKeys = keys.every((key) => typeof key === "string");
  check("path", path, areKeys, "a string or an array of strings");
  return keys as string[];
}
