// stream-json and @streamparser/json cannot stand in for this file. Both complete when the path is
// missing, join the arrays of a repeated key, have no limit on an item, and are several times slower.
import { describe } from "../../core/helpers/options.js";
import type { ChunkParser } from "./chunk-relay.js";
import { JsonError } from "./json-error.js";
import { type JsonListener, JsonScanner } from "./json-scanner.js";
import { Utf8Reader } from "./utf8-reader.js";

/** The length of `\u0061`, the longest way to write a character. */
const ESCAPE_LENGTH = 6;
const NOWHERE = -1;

/** Which array to read, and its limits. */
export interface ItemRules {
  path: readonly string[];
  maxItemLength: number;
  maxDepth: number;
}

/**
 * Follows a path to an array, and finds its items. The scanner checks every character, so
 * `JSON.parse` only builds values: all the items that end in one slice, in one call.
 */
export class JsonItemParser<T> implements ChunkParser, JsonListener {
  readonly #found: T[];
  readonly #path: readonly string[];
  readonly #maxItemLength: number;
  readonly #reader = new Utf8Reader({ fatal: true });
  readonly #scanner: JsonScanner;
  #mayHaveMark = true;
  /** How many of the path's objects are open, and one more inside the array. */
  #level = 0;
  /** Whether the next value is the one that the path names. */
  #isOnPath = true;
  #hasReadArray = false;
  /** The text that is still needed, and its position. */
  #text = "";
  #textStart = 0;
  /** Where the item or key that is being read began. */
  #start = NOWHERE;
  /** The span of the items that have ended in this slice. */
  #itemsStart = NOWHERE;
  #itemsEnd = NOWHERE;

  constructor(found: T[], { path, maxItemLength, maxDepth }: ItemRules) {
    this.#found = found;
    this.#path = path;
    this.#maxItemLength = maxItemLength;
    this.#scanner = new JsonScanner(this, path.length + 1, maxDepth);
  }

  write(slice: string | Uint8Array): void {
    this.#scan(this.#reader.read(slice));
    this.#checkEncoding();
  }

  end(): void {
    this.#scan(this.#reader.flush());
    // This comes first, since the input may have been cut short in the middle of a character.
    if (!this.#scanner.isComplete) {
      const { position } = this.#scanner;
      throw new JsonError("TRUNCATED", "the input ends before the JSON is complete", position);
    }
    this.#checkEncoding();
  }

  began(position: number, depth: number, first: string, isKey: boolean): void {
    if (depth > this.#level) return;
    if (isKey || this.#isInArray) this.#start = position;
    else if (this.#isOnPath) this.#enter(position, first);
  }

  ended(position: number, depth: number): void {
    if (depth > this.#level) return;
    if (depth < this.#level) this.#leave(position - 1);
    else if (this.#isInArray) this.#endItem(position);
    else if (this.#start !== NOWHERE) this.#endKey(position);
    this.#start = NOWHERE;
  }

  get #isInArray(): boolean {
    return this.#level > this.#path.length;
  }

  #scan(piece: string): void {
    if (!piece) return;
    const text = this.#mayHaveMark && piece[0] === "\uFEFF" ? piece.slice(1) : piece;
    this.#mayHaveMark = false;
    this.#text += text;
    try {
      this.#scanner.write(text);
    } catch (error) {
      // An item that was too long before the fault would have failed there, with other cuts.
      if (error instanceof JsonError) this.#checkItemLength(error.position);
      throw error;
    } finally {
      this.#parseItems();
    }
    this.#checkItemLength(this.#scanner.position);
    this.#dropText(this.#scanner.position);
  }

  #enter(position: number, first: string): void {
    const [opener, kind] = this.#level < this.#path.length ? ["{", "object"] : ["[", "array"];
    if (first !== opener) {
      const problem = `${this.#place} must be an ${kind}, but begins with ${describe(first)}`;
      throw new JsonError("ARRAY_NOT_FOUND", problem, position);
    }
    this.#level++;
    this.#isOnPath = false;
  }

  #leave(position: number): void {
    this.#hasReadArray ||= this.#isInArray;
    const key = this.#path[--this.#level];
    if (this.#hasReadArray) return;
    throw new JsonError("ARRAY_NOT_FOUND", `${this.#place} has no key ${describe(key)}`, position);
  }

  /** Names the value that the path has reached. */
  get #place(): string {
    const keys = this.#path.slice(0, this.#level);
    return keys.length > 0 ? `the value at ${JSON.stringify(keys)}` : "the top-level value";
  }

  #endKey(end: number): void {
    const key = this.#path[this.#level - 1];
    this.#isOnPath = this.#mayBeKey(end) && JSON.parse(this.#slice(this.#start, end)) === key;
    if (this.#isOnPath && this.#hasReadArray) {
      const problem = `the key ${describe(key)} is repeated, after its items were read`;
      throw new JsonError("KEY_REPEATED", problem, this.#start);
    }
  }

  /** Whether the key so far is short enough to be the path's, with its quotes. */
  #mayBeKey(end: number): boolean {
    return end - this.#start <= this.#path[this.#level - 1].length * ESCAPE_LENGTH + 2;
  }

  #endItem(end: number): void {
    this.#checkItemLength(end);
    if (this.#itemsStart === NOWHERE) this.#itemsStart = this.#start;
    this.#itemsEnd = end;
  }

  #parseItems(): void {
    if (this.#itemsStart === NOWHERE) return;
    const items = JSON.parse(`[${this.#slice(this.#itemsStart, this.#itemsEnd)}]`) as T[];
    this.#itemsStart = NOWHERE;
    for (const item of items) this.#found.push(item);
  }

  /** Keeps only an unfinished item, or a key that may yet match. */
  #dropText(end: number): void {
    const isNeeded = this.#start !== NOWHERE && (this.#isInArray || this.#mayBeKey(end));
    const start = isNeeded ? this.#start : end;
    // Slicing copies the pieces into one, which a long item must not pay for at every piece.
    if (start === this.#textStart) return;
    this.#text = this.#slice(start, end);
    this.#textStart = start;
  }

  #slice(start: number, end: number): string {
    return this.#text.slice(start - this.#textStart, end - this.#textStart);
  }

  #checkItemLength(end: number): void {
    const max = this.#maxItemLength;
    if (this.#start === NOWHERE || !this.#isInArray || end - this.#start <= max) return;
    const problem = `the item is longer than maxItemLength, which is ${max} characters`;
    throw new JsonError("ITEM_TOO_LONG", problem, this.#start);
  }

  #checkEncoding(): void {
    if (!this.#reader.hasFailed) return;
    const problem = "the bytes are not valid UTF-8. Decode any other encoding to text first.";
    throw new JsonError("INVALID_ENCODING", problem, this.#scanner.position);
  }
}
