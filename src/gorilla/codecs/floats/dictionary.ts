// The distinct values in ascending order, and each value's place among them.
import { LAYOUT, type Words } from "../../words.js";
import type { BitReader } from "../bit-reader.js";
import { type ColumnEncoding, planSeries, readSeries } from "../integers/series.js";
import { ensure, readNumber, writeNumber } from "../numbers.js";
import { scratch } from "../scratch.js";
import type { Nested, NestedReader } from "./nested.js";

const { HIGH, LOW } = LAYOUT;

/** A column that has hardly repeated itself by this point is given up on. */
const TRIAL_LENGTH = 512;

/** Numbers bit patterns in the order that they first appear. */
class PatternTable {
  size = 0;
  readonly patterns: Words;
  readonly #slots: Int32Array;
  readonly #shift: number;

  constructor(capacity: number) {
    this.#shift = Math.clz32(capacity) - 1;
    this.#slots = scratch.ints(1 << (32 - this.#shift)).fill(-1);
    this.patterns = scratch.ints(2 * capacity);
  }

  numberOf(high: number, low: number): number {
    const { patterns } = this;
    const slots = this.#slots;
    let slot =
      Math.imul(high ^ Math.imul(low ^ (high >>> 15), 0x85ebca6b), 0x9e3779b1) >>> this.#shift;
    for (let found; (found = slots[slot]) >= 0; slot = (slot + 1) & (slots.length - 1)) {
      if (patterns[2 * found + HIGH] === high && patterns[2 * found + LOW] === low) return found;
    }
    patterns[2 * this.size + HIGH] = high;
    patterns[2 * this.size + LOW] = low;
    return (slots[slot] = this.size++);
  }
}

/** Gives no plan for more than `limit` distinct values. */
export function planDictionary(
  column: Words,
  limit: number,
  nested: Nested,
): ColumnEncoding | undefined {
  const table = new PatternTable(limit + 1);
  const numbers = scratch.ints(column.length / 2);
  for (let i = 0; i < numbers.length; i++) {
    numbers[i] = table.numberOf(column[2 * i + HIGH], column[2 * i + LOW]);
    if (table.size > limit || (i === TRIAL_LENGTH && table.size > 0.9 * i)) return undefined;
  }
  const entries = sorted(table.patterns.subarray(0, 2 * table.size));
  const ranks = scratch.ints(table.size);
  for (let rank = 0; rank < ranks.length; rank++) {
    ranks[table.numberOf(entries[2 * rank + HIGH], entries[2 * rank + LOW])] = rank;
  }
  const places = scratch.floats(numbers.length);
  for (let i = 0; i < places.length; i++) places[i] = ranks[numbers[i]];

  const dictionary = nested(entries);
  const series = planSeries(places);
  return {
    bits: dictionary.bits + series.bits,
    write(writer) {
      writeNumber(writer, ranks.length - 1);
      dictionary.write(writer);
      series.write(writer);
    },
  };
}

/** Sorts as integers, because sorting as floats would merge the NaNs. */
function sorted(patterns: Words): Words {
  const copy = scratch.ints(patterns.length);
  copy.set(patterns);
  reverseNegatives(copy);
  new BigInt64Array(copy.buffer, copy.byteOffset, copy.length / 2).sort();
  reverseNegatives(copy);
  return copy;
}

function reverseNegatives(patterns: Words): void {
  for (let i = 0; i < patterns.length; i += 2) {
    const sign = patterns[i + HIGH] >> 31;
    patterns[i + HIGH] ^= sign >>> 1;
    patterns[i + LOW] ^= sign;
  }
}

export function readDictionary(reader: BitReader, column: Words, readNested: NestedReader): void {
  const places = scratch.floats(column.length / 2);
  const size = readNumber(reader, places.length - 1) + 1;
  const entries = scratch.ints(2 * size);
  readNested(reader, entries);
  readSeries(reader, places);
  lookUp(entries, places, column);
}

function lookUp(entries: Words, places: Float64Array, column: Words): void {
  for (let i = 0, end = places.length, size = entries.length >> 1; i < end; i++) {
    const place = places[i] | 0;
    if (place < 0 || place >= size) ensure(false);
    column[2 * i] = entries[2 * place];
    column[2 * i + 1] = entries[2 * place + 1];
  }
}
