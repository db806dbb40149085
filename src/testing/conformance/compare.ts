/** Equality by structure, for primitives, arrays, typed arrays, collections and plain data. */
function isSame(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return false;
  if (Object.prototype.toString.call(a) !== Object.prototype.toString.call(b)) return false;
  if (a instanceof Uint8Array && b instanceof Uint8Array) return isSameBytes(a, b);
  const [left, right] = [partsOf(a), partsOf(b)];
  return left.length === right.length && left.every((part, i) => isSame(part, right[i]));
}

/** Spreading a chunk of a megabyte into an array would take far longer. */
function isSameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

function partsOf(value: object): unknown[] {
  if (value instanceof ArrayBuffer) return [...new Uint8Array(value)];
  if (Symbol.iterator in value) return [...(value as Iterable<unknown>)];
  if (value instanceof Date) return [value.getTime()];
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return value instanceof Error ? [value.name, value.message, entries] : entries;
}

/** The index of the first received event that `expected` does not account for, or -1. */
export function findUnexpected(
  received: readonly unknown[],
  expected: readonly unknown[],
  ordered: boolean,
): number {
  if (ordered) {
    return received.findIndex((event, i) => i >= expected.length || !isSame(event, expected[i]));
  }
  // Reversed, so that the usual match, an early one, is cheap to remove.
  const unmatched = [...expected].reverse();
  return received.findIndex((event) => {
    const match = unmatched.findLastIndex((candidate) => isSame(event, candidate));
    if (match >= 0) unmatched.splice(match, 1);
    return match < 0;
  });
}
