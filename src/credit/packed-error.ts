import { HeadgateError } from "../core/helpers/errors.js";
import { describe } from "../core/helpers/options.js";

/**
 * A thrown value that can be cloned. Cloning an error itself drops its name and its `code`.
 *
 * It lists what the value reaches, each once and the value itself first. Parts refer to each other
 * by position, so cycles and sharing survive, and no depth can overflow the stack.
 */
export type PackedError = ErrorPart[];

type Position = number;
type Property = [name: string, value: Position];
type Leaf = { kind: "leaf"; value: unknown };
type ErrorPart =
  | Leaf
  | { kind: "error"; base: string; hidden: Property[]; fields: Property[] }
  | { kind: "object"; fields: Property[] }
  | { kind: "array"; length: number; fields: Property[] }
  | { kind: "map"; entries: [key: Position, value: Position][] }
  | { kind: "set"; members: Position[] };

/** Getters can make up new objects without end. Any beyond this many are only described. */
const MAX_COMPUTED_OBJECTS = 10_000;
const HIDDEN = ["name", "message", "stack", "cause", "errors"];
const BASES = { TypeError, RangeError, SyntaxError, ReferenceError, URIError, HeadgateError };

const leaf = (value: unknown): Leaf => ({ kind: "leaf", value });
const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

function tryClone<T>(value: T): { copy: T } | undefined {
  try {
    return { copy: structuredClone(value) };
  } catch {
    return undefined;
  }
}

/** What a part holds, unless it is an error: an error can cross without some of its properties. */
function contentsOf(part: ErrorPart): Position[] {
  if (part.kind === "leaf" || part.kind === "error") return [];
  if (part.kind === "map") return part.entries.flat();
  if (part.kind === "set") return part.members;
  return part.fields.map(([, position]) => position);
}

class Packer {
  readonly #values: unknown[] = [];
  readonly #positions = new Map<unknown, Position>();
  readonly #parts: ErrorPart[] = [];
  readonly #uncloneable = new Set<Position>();
  #computedObjects = 0;

  pack(reason: unknown): PackedError {
    this.#positionOf(reason);
    // Taking a value apart appends its contents, which this loop then reaches.
    for (const [position, value] of this.#values.entries()) {
      try {
        this.#parts.push(this.#takeApart(value));
      } catch {
        this.#parts.push(leaf(undefined));
        this.#uncloneable.add(position);
      }
    }
    this.#cloneLeaves();
    this.#describeUncloneable();
    return this.#parts;
  }

  #positionOf(value: unknown): Position {
    // A map takes -0 for 0, and sharing a number saves nothing.
    if (typeof value === "number") return this.#values.push(value) - 1;
    if (!this.#positions.has(value)) this.#positions.set(value, this.#values.push(value) - 1);
    return this.#positions.get(value)!;
  }

  #takeApart(value: unknown): ErrorPart {
    if (typeof value === "function" || typeof value === "symbol") throw notCloneable(value);
    if (!isObject(value)) return leaf(value);
    if (value instanceof Error) {
      const present = (name: string): boolean => name in value;
      return {
        kind: "error",
        base: Object.entries(BASES).find(([, type]) => value instanceof type)?.[0] ?? "Error",
        hidden: this.#read(value, HIDDEN.filter(present)),
        fields: this.#read(value, [...new Set([...Object.keys(value), "code"])].filter(present)),
      };
    }
    if (Array.isArray(value)) {
      return { kind: "array", length: value.length, fields: this.#read(value, Object.keys(value)) };
    }
    if (value instanceof Map) {
      return {
        kind: "map",
        entries: Array.from(value, ([key, item]) => [
          this.#positionOf(key),
          this.#positionOf(item),
        ]),
      };
    }
    if (value instanceof Set) {
      return { kind: "set", members: Array.from(value, (member) => this.#positionOf(member)) };
    }
    // Dates, buffers and the like have contents that only the platform can copy.
    if (Object.prototype.toString.call(value) !== "[object Object]") return leaf(value);
    return { kind: "object", fields: this.#read(value, Object.keys(value)) };
  }

  #read(owner: object, names: string[]): Property[] {
    return names.map((name) => {
      const value: unknown = Reflect.get(owner, name);
      const isComputed =
        isObject(value) &&
        !this.#positions.has(value) &&
        Object.getOwnPropertyDescriptor(owner, name)?.value !== value;
      const isExcess = isComputed && ++this.#computedObjects > MAX_COMPUTED_OBJECTS;
      return [name, this.#positionOf(isExcess ? describe(value) : value)];
    });
  }

  /** Clones them in one call, so that views of one buffer do not each copy it. */
  #cloneLeaves(): void {
    const leaves = new Map<Position, Leaf>();
    for (const [position, part] of this.#parts.entries()) {
      if (part.kind === "leaf" && isObject(part.value)) leaves.set(position, part);
    }
    let cloned = tryClone(leaves);
    if (!cloned) {
      for (const [position, part] of leaves) {
        if (tryClone(part)) continue;
        leaves.delete(position);
        this.#uncloneable.add(position);
      }
      cloned = tryClone(leaves);
    }
    for (const position of leaves.keys()) {
      if (cloned) this.#parts[position] = cloned.copy.get(position)!;
      else this.#uncloneable.add(position);
    }
  }

  /** As in `structuredClone`, what holds an uncloneable value is uncloneable too. */
  #describeUncloneable(): void {
    if (this.#uncloneable.size === 0) return;
    const holders = this.#parts.map((): Position[] => []);
    for (const [holder, part] of this.#parts.entries()) {
      for (const position of contentsOf(part)) holders[position].push(holder);
    }
    for (const position of this.#uncloneable) {
      this.#parts[position] = leaf(describe(this.#values[position]));
      for (const holder of holders[position]) this.#uncloneable.add(holder);
    }
  }
}

export function packError(reason: unknown): PackedError {
  return new Packer().pack(reason);
}

function createEmpty(part: ErrorPart): unknown {
  switch (part.kind) {
    case "leaf":
      return part.value;
    case "error": {
      const base = BASES[part.base as keyof typeof BASES] ?? Error;
      return Object.setPrototypeOf(new Error(), base.prototype);
    }
    case "object":
      return {};
    case "array":
      return new Array(part.length);
    case "map":
      return new Map();
    case "set":
      return new Set();
  }
}

export function unpackError(packed: PackedError): unknown {
  // All exist before any is filled, since a part may refer to any other.
  const values = packed.map(createEmpty);

  function define(owner: unknown, properties: Property[], enumerable: boolean): void {
    const flags = { enumerable, writable: true, configurable: true };
    for (const [name, position] of properties) {
      Object.defineProperty(owner, name, { ...flags, value: values[position] });
    }
  }

  for (const [position, part] of packed.entries()) {
    const owner = values[position];
    if (part.kind === "error") define(owner, part.hidden, false);
    if (part.kind === "map") {
      const map = owner as Map<unknown, unknown>;
      for (const [key, item] of part.entries) map.set(values[key], values[item]);
    } else if (part.kind === "set") {
      for (const member of part.members) (owner as Set<unknown>).add(values[member]);
    } else if (part.kind !== "leaf") {
      define(owner, part.fields, true);
    }
  }
  return values[0];
}

export function notCloneable(cause: unknown, what = "An event"): HeadgateError {
  const detail = cause instanceof Error ? cause.message : describe(cause);
  const message = `${what} cannot be cloned to cross between threads: ${detail}`;
  return new HeadgateError("NOT_CLONEABLE", message, { cause });
}
