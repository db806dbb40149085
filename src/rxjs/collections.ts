// RxJS has read a collection by the time `subscribe` returns, and its owner may then change it. So
// what is left of one is copied when it first has to wait.

const COLLECTION_ITERATORS = ["Array Iterator", "Set Iterator", "Map Iterator"];

/** Whether it is the built-in iterator of an array, a Set or a Map, from any realm. */
export function iteratesCollection(iterator: object): boolean {
  return COLLECTION_ITERATORS.includes((iterator as Record<symbol, string>)[Symbol.toStringTag]);
}

export function restOf<T>(iterator: Iterator<T>): Iterator<T> {
  return Array.from({ [Symbol.iterator]: () => iterator }).values();
}

/** A copy with the same indexes. A string needs none, and a typed array's stays compact. */
export function copyOf<T>(items: ArrayLike<T>): ArrayLike<T> {
  if (typeof items === "string") return items;
  const slice = ArrayBuffer.isView(items) ? Uint8Array.prototype.slice : Array.prototype.slice;
  return (slice as () => ArrayLike<T>).call(items);
}
