import { ArrayKeys } from "./array-keys.js";

/** Stands for an array that is no key of the map. */
const ABSENT = {};

/**
 * A `Map` in which arrays, nested ones too, are keys by content. Other objects keep their identity,
 * also inside arrays. Keys that are equal here have the same partition. Iteration follows the order
 * of insertion, and gives the map's own copies of array keys, which must not be changed.
 *
 * An array that is nested too deeply, or contains itself, is refused with `INVALID_KEY`.
 */
export class KeyMap<V> implements Iterable<[unknown, V]> {
  readonly #entries = new Map<unknown, V>();
  #arrays: ArrayKeys | undefined;

  get size(): number {
    return this.#entries.size;
  }

  get(key: unknown): V | undefined {
    return this.#entries.get(this.#find(key));
  }

  has(key: unknown): boolean {
    return this.#entries.has(this.#find(key));
  }

  set(key: unknown, value: V): this {
    this.#entries.set(Array.isArray(key) ? this.#arrayKeys().intern(key) : key, value);
    return this;
  }

  delete(key: unknown): boolean {
    const kept = this.#find(key);
    if (Array.isArray(kept)) this.#arrayKeys().forget(kept);
    return this.#entries.delete(kept);
  }

  clear(): void {
    this.#entries.clear();
    this.#arrays = undefined;
  }

  keys(): IterableIterator<unknown> {
    return this.#entries.keys();
  }

  values(): IterableIterator<V> {
    return this.#entries.values();
  }

  [Symbol.iterator](): IterableIterator<[unknown, V]> {
    return this.#entries.entries();
  }

  #find(key: unknown): unknown {
    return Array.isArray(key) ? (this.#arrayKeys().find(key) ?? ABSENT) : key;
  }

  #arrayKeys(): ArrayKeys {
    this.#arrays ??= new ArrayKeys();
    return this.#arrays;
  }
}
