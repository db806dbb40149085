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
export class KeyMap<V> extends Map<unknown, V> {
  #arrays: ArrayKeys | undefined;

  constructor(entries: Iterable<readonly [unknown, V]> = []) {
    super();
    for (const [key, value] of entries) this.set(key, value);
  }

  override get(key: unknown): V | undefined {
    return super.get(this.#find(key));
  }

  override has(key: unknown): boolean {
    return super.has(this.#find(key));
  }

  override set(key: unknown, value: V): this {
    return super.set(Array.isArray(key) ? this.#arrayKeys().intern(key) : key, value);
  }

  override delete(key: unknown): boolean {
    const kept = this.#find(key);
    if (Array.isArray(kept)) this.#arrayKeys().forget(kept);
    return super.delete(kept);
  }

  override clear(): void {
    super.clear();
    this.#arrays = undefined;
  }

  #find(key: unknown): unknown {
    return Array.isArray(key) ? (this.#arrayKeys().find(key) ?? ABSENT) : key;
  }

  #arrayKeys(): ArrayKeys {
    this.#arrays ??= new ArrayKeys();
    return this.#arrays;
  }
}
