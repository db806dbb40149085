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
   * The longest text of an item, in characters as `String.length` counts them.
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
 * @param path - The key of the array, or the keys that lead to it through nested objects. Without
 * any, the text itself is the array.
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
