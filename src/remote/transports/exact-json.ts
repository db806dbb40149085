import { HeadgateError } from "../../core/helpers/errors.js";
import { describe } from "../../core/helpers/options.js";
import { isFunction } from "../../core/helpers/promises.js";

/** A cycle shows as nesting without end. */
const MAX_DEPTH = 500;

/** How many steps of the way to a refused value its error shows. */
const MAX_PATH = 8;

/**
 * JSON that parses back to the same values. It throws `NOT_SERIALIZABLE` where `JSON.stringify`
 * would drop or change something.
 *
 * @param noun - What one of the values is called in the error.
 */
export function toExactJson(values: readonly unknown[], noun: string): string {
  const check = new JsonCheck();
  for (const value of values) {
    if (check.accepts(value, 0)) continue;
    const place = noun + check.path.slice(0, MAX_PATH).join("");
    throw new HeadgateError(
      "NOT_SERIALIZABLE",
      `JSON cannot carry ${check.refused}, found at ${place}. Convert it, or give both ends a codec.`,
    );
  }
  return check.hasNegativeZero ? stringifyKeepingSigns(values) : JSON.stringify(values);
}

class JsonCheck {
  hasNegativeZero = false;
  /** What was refused, and the way to it. */
  refused = "";
  readonly path: string[] = [];

  accepts(value: unknown, depth: number): boolean {
    if (typeof value === "string" || typeof value === "boolean" || value === null) return true;
    if (typeof value === "number") {
      if (Object.is(value, -0)) this.hasNegativeZero = true;
      return Number.isFinite(value) || this.#refuse(String(value));
    }
    if (typeof value !== "object") return this.#refuse(describe(value));
    if (depth === MAX_DEPTH) return this.#refuse(`a cycle, or nesting over ${MAX_DEPTH} deep`);
    if (!isPlain(value)) return this.#refuse(`an instance of ${value.constructor?.name}`);
    if (isFunction((value as { toJSON?: unknown }).toJSON)) {
      return this.#refuse("an object with a toJSON method");
    }
    if (Array.isArray(value)) return this.#acceptsArray(value, depth + 1);
    return this.#acceptsRecord(value as Record<string, unknown>, depth + 1);
  }

  #acceptsArray(array: unknown[], depth: number): boolean {
    for (let i = 0; i < array.length; i++) {
      if (!this.accepts(array[i], depth)) return this.#refuseAt(`[${i}]`);
    }
    const hasOnlyElements = Object.values(array).length === array.length;
    return hasOnlyElements || this.#refuse("an array with named properties");
  }

  #acceptsRecord(record: Record<string, unknown>, depth: number): boolean {
    for (const key in record) {
      if (!this.accepts(record[key], depth)) return this.#refuseAt(`.${key.slice(0, 40)}`);
    }
    return true;
  }

  #refuse(what: string): false {
    this.refused = what;
    return false;
  }

  #refuseAt(step: string): false {
    this.path.unshift(step);
    return false;
  }
}

/** Whether it is an array or a record of no class, from this realm or another. */
function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === Array.prototype) return true;
  if (Array.isArray(value)) return Array.isArray(prototype);
  if (prototype === null) return true;
  return Object.getPrototypeOf(prototype) === null && value.constructor?.name === "Object";
}

/** `JSON.stringify` writes -0 as 0, though `JSON.parse` reads it. */
function stringifyKeepingSigns(value: unknown): string {
  if (Object.is(value, -0)) return "-0";
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(stringifyKeepingSigns).join()}]`;
  const members = Object.entries(value).map(
    ([key, member]) => `${JSON.stringify(key)}:${stringifyKeepingSigns(member)}`,
  );
  return `{${members.join()}}`;
}
