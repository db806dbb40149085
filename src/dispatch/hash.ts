import { invalidKey } from "../core/helpers/array-keys.js";
import { MAX_KEY_DEPTH } from "../core/helpers/limits.js";

const FNV_PRIME = 0x01000193;

/**
 * The partition of a key, from 0 to `count - 1`. It depends on the key's content alone, so it is
 * the same in every process, and it must stay the same in every release.
 */
export function partitionOf(key: unknown, count: number): number {
  // FNV-1a from its standard offset, then MurmurHash3's finaliser, because FNV's low bits are weak.
  let hash = mix(0x811c9dc5, key, 0);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 1) % count;
}

function mix(hash: number, key: unknown, depth: number): number {
  if (typeof key === "string") {
    for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), FNV_PRIME);
    return hash;
  }
  if (typeof key === "number" && (key | 0) === key) return Math.imul(hash ^ key, FNV_PRIME);
  if (typeof key === "function" || typeof key === "symbol" || depth > MAX_KEY_DEPTH) {
    throw invalidKey(key);
  }
  if (typeof key !== "object" || !key) return mix(hash, String(key), depth);
  for (const part of partsOf(key)) hash = Math.imul(mix(hash, part, depth + 1) ^ 0xff, FNV_PRIME);
  return hash;
}

function partsOf(key: object): Iterable<unknown> {
  if (key instanceof Date) return [+key];
  if (Symbol.iterator in key) return key as Iterable<unknown>;
  return Object.entries(key).sort(([a], [b]) => (a < b ? -1 : 1));
}
