import { describe } from "../../core/helpers/options.js";
import { JsonError } from "./json-error.js";
import { ELEMENTS, MEMBERS } from "./json-runs.js";
import { FINISHED, IN_STRING, PASSED, REFUSED, START, stateAfter } from "./json-scalars.js";

const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_BRACKET = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

// What comes next, once the scalar that is being read has ended.
const VALUE = 0;
const KEY = 1;
const KEY_COLON = 2;
const SEPARATOR = 3;

/** Hears of keys and values. `depth` counts the arrays and objects around one. */
export interface JsonListener {
  began(position: number, depth: number, first: string, isKey: boolean): void;
  /** @param position - Where the text goes on after it. */
  ended(position: number, depth: number): void;
}

/** Checks the syntax of a JSON text that is cut anywhere, and keeps none of it. */
export class JsonScanner {
  readonly #listener: JsonListener;
  readonly #listenerDepth: number;
  readonly #maxDepth: number;
  /** The character that closes each open array and object. */
  readonly #closers: number[] = [];
  /** How many characters came before the current piece. */
  #offset = 0;
  #next = VALUE;
  /** Whether the innermost array or object may close here. */
  #mayClose = false;
  /** The state of a scalar that the last piece left unfinished. */
  #scalar = FINISHED;

  /** @param listenerDepth - The listener does not hear of what is deeper. */
  constructor(listener: JsonListener, listenerDepth: number, maxDepth: number) {
    this.#listener = listener;
    this.#listenerDepth = listenerDepth;
    this.#maxDepth = maxDepth;
  }

  /** How many characters it has accepted. */
  get position(): number {
    return this.#offset;
  }

  /** Whether the text so far is a whole value. */
  get isComplete(): boolean {
    return this.#next === SEPARATOR && this.#closers.length === 0 && this.#scalar === FINISHED;
  }

  write(text: string): void {
    let at = this.#scalar === FINISHED ? 0 : this.#readScalar(text, 0, this.#scalar);
    while (at < text.length) {
      const code = text.charCodeAt(at);
      switch (code) {
        case SPACE:
        case LINE_FEED:
        case CARRIAGE_RETURN:
        case TAB:
          break;
        case COMMA:
          if (this.#next !== SEPARATOR || !this.#mayClose) throw this.#unexpected(text, at);
          this.#next = this.#isInObject ? KEY : VALUE;
          this.#mayClose = false;
          break;
        case COLON:
          if (this.#next !== KEY_COLON) throw this.#unexpected(text, at);
          this.#next = VALUE;
          break;
        case OPEN_BRACE:
        case OPEN_BRACKET:
          this.#open(text, at, code === OPEN_BRACE);
          break;
        case CLOSE_BRACE:
        case CLOSE_BRACKET:
          if (!this.#mayClose || this.#closers.pop() !== code) throw this.#unexpected(text, at);
          this.#next = SEPARATOR;
          this.#end(at + 1);
          break;
        default:
          at =
            this.#skipRun(text, at) ??
            this.#readScalar(text, at + 1, this.#beginScalar(text, at, code));
          continue;
      }
      at++;
    }
    this.#offset += text.length;
  }

  get #isInObject(): boolean {
    return this.#closers[this.#closers.length - 1] === CLOSE_BRACE;
  }

  #open(text: string, at: number, isObject: boolean): void {
    if (this.#next !== VALUE) throw this.#unexpected(text, at);
    this.#begin(text, at, false);
    if (this.#closers.push(isObject ? CLOSE_BRACE : CLOSE_BRACKET) > this.#maxDepth) {
      const problem = `the nesting is deeper than maxDepth, which is ${this.#maxDepth}`;
      throw new JsonError("NESTING_TOO_DEEP", problem, this.#offset + at);
    }
    this.#next = isObject ? KEY : VALUE;
    this.#mayClose = true;
  }

  /** Passes over scalars that the listener would not hear of, and returns their end if it can. */
  #skipRun(text: string, at: number): number | undefined {
    if (this.#closers.length <= this.#listenerDepth) return undefined;
    if (this.#next !== (this.#isInObject ? KEY : VALUE)) return undefined;
    const run = this.#isInObject ? MEMBERS : ELEMENTS;
    run.lastIndex = at;
    if (!run.test(text)) return undefined;
    this.#next = SEPARATOR;
    this.#mayClose = true;
    return run.lastIndex;
  }

  /** Returns the state after the first character. */
  #beginScalar(text: string, at: number, code: number): number {
    const state = stateAfter(START, code);
    const isKey = this.#next === KEY && code === QUOTE;
    if (!isKey && (this.#next !== VALUE || state === REFUSED)) throw this.#unexpected(text, at);
    this.#begin(text, at, isKey);
    this.#next = isKey ? KEY_COLON : SEPARATOR;
    return state;
  }

  /** Reads to the end of the scalar or the text, and returns where that is. */
  #readScalar(text: string, at: number, state: number): number {
    while (at < text.length) {
      const code = text.charCodeAt(at++);
      if (state === IN_STRING && code !== QUOTE && code !== BACKSLASH && code >= SPACE) continue;
      state = stateAfter(state, code);
      if (state >= START) continue;
      if (state === REFUSED) throw this.#unexpected(text, at - 1);
      if (state === PASSED) at--;
      this.#scalar = FINISHED;
      this.#end(at);
      return at;
    }
    this.#scalar = state;
    return at;
  }

  #begin(text: string, at: number, isKey: boolean): void {
    const depth = this.#closers.length;
    if (depth <= this.#listenerDepth)
      this.#listener.began(this.#offset + at, depth, text[at], isKey);
  }

  #end(at: number): void {
    const depth = this.#closers.length;
    this.#mayClose = depth > 0 && this.#next === SEPARATOR;
    if (depth <= this.#listenerDepth) this.#listener.ended(this.#offset + at, depth);
  }

  #unexpected(text: string, at: number): JsonError {
    const problem = `${describe(text[at])} is not valid here`;
    return new JsonError("INVALID_JSON", problem, this.#offset + at);
  }
}
