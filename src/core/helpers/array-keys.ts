import { HeadgateError } from "./errors.js";
import { MAX_KEY_DEPTH } from "./limits.js";
import { describe } from "./options.js";

type Key = readonly unknown[];

/** A node of the trie. The last step of a path leads to a key, and the others to nodes. */
type Node = Map<unknown, Node | Key>;

/** In a path, this goes before the length of a nested array. */
const NESTED = {};

/**
 * Keeps one array for each content, so that a plain `Map` or `Set` can hold arrays as keys. Items
 * compare as the keys of a `Map` do, and nested arrays by content.
 */
export class ArrayKeys {
  readonly #root: Node = new Map();

  /** The kept array with this content, if there is one. */
  find(key: Key): Key | undefined {
    const path = pathOf(key);
    let found: Node | Key | undefined = this.#root;
    for (let i = 0; found && i < path.length; i++) found = (found as Node).get(path[i]);
    return found as Key | undefined;
  }

  /** The kept array with this content. A new one is a copy, since the caller may reuse its own. */
  intern(key: Key): Key {
    const path = pathOf(key);
    const last = path.pop();
    let node = this.#root;
    for (const step of path) {
      if (!node.has(step)) node.set(step, new Map());
      node = node.get(step) as Node;
    }
    if (!node.has(last)) node.set(last, copyOfKey(key));
    return node.get(last) as Key;
  }

  /** Forgets a kept array, and the nodes that led to it alone. */
  forget(kept: Key): void {
    const path = pathOf(kept);
    const nodes = [this.#root];
    for (let i = 0; i < path.length - 1; i++) nodes.push(nodes[i].get(path[i]) as Node);
    for (let i = path.length - 1; i >= 0; i--) {
      nodes[i].delete(path[i]);
      if (nodes[i].size > 0) return;
    }
  }
}

export function invalidKey(key: unknown): HeadgateError {
  return new HeadgateError(
    "INVALID_KEY",
    `A key must be plain data of at most ${MAX_KEY_DEPTH} levels, got ${describe(key)}`,
  );
}

/** Each array's length comes before its items, so no path is the start of another. */
function pathOf(key: Key, path: unknown[] = [], depth = 1): unknown[] {
  path.push(key.length);
  for (const item of key) {
    if (depth > MAX_KEY_DEPTH) throw invalidKey(item);
    if (Array.isArray(item)) {
      path.push(NESTED);
      pathOf(item, path, depth + 1);
    } else path.push(item);
  }
  return path;
}

/** A user may change an array that is a key, which must still be found later. */
export function copyOfKey<K>(key: K): K {
  return Array.isArray(key) ? (key.map(copyOfKey) as K) : key;
}
