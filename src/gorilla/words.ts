/**
 * A column of 64-bit items, two words each. It shares memory with a `Float64Array` or a
 * `BigInt64Array`, so no item needs a BigInt and no NaN passes through a number.
 */
export type Words = Int32Array;

/** Where the low word lies within an item, which follows the platform's byte order. */
const LOW = new Uint8Array(Uint16Array.of(1).buffer)[0] ^ 1;
const HIGH = LOW ^ 1;

/** Unpack this at the top of a module: V8 folds a module's own constants, but not its imports. */
export const LAYOUT = { LOW, HIGH } as const;

export const MIN_INT64 = -(2n ** 63n);
export const MAX_INT64 = 2n ** 63n - 1n;

export function wordsOf(column: ArrayBufferView): Words {
  return new Int32Array(column.buffer, column.byteOffset, column.byteLength / 4);
}

export function lowWord(value: bigint): number {
  return Number(BigInt.asIntN(32, value));
}

export function highWord(value: bigint): number {
  return lowWord(value >> 32n);
}

export function joinWords(high: number, low: number): bigint {
  return (BigInt(high) << 32n) | BigInt(low >>> 0);
}

/** 1 if `a < b` as unsigned words, else 0: the borrow of `a - b`, or the carry of a sum `a`. */
export function below(a: number, b: number): number {
  return a >>> 0 < b >>> 0 ? 1 : 0;
}

/** Whether `a < b` as signed 64-bit integers. */
export function isLess(aHigh: number, aLow: number, bHigh: number, bLow: number): boolean {
  return aHigh < bHigh || (aHigh === bHigh && aLow >>> 0 < bLow >>> 0);
}

/** The least and greatest item of a column of signed integers that is not empty. */
export function extent(words: Words): [min: bigint, max: bigint] {
  let minHigh = words[HIGH];
  let minLow = words[LOW];
  let maxHigh = minHigh;
  let maxLow = minLow;
  for (let i = 2, end = words.length; i < end; i += 2) {
    const high = words[i + HIGH];
    const low = words[i + LOW];
    if (isLess(maxHigh, maxLow, high, low)) {
      maxHigh = high;
      maxLow = low;
    } else if (isLess(high, low, minHigh, minLow)) {
      minHigh = high;
      minLow = low;
    }
  }
  return [joinWords(minHigh, minLow), joinWords(maxHigh, maxLow)];
}
