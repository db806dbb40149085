import type { BitReader } from "../codecs/bit-reader.js";
import type { BitWriter } from "../codecs/bit-writer.js";
import { below, LAYOUT, type Words } from "../words.js";

const { HIGH, LOW } = LAYOUT;

/** The width of the two's complement field after a prefix of 0 to 4 ones. */
const WIDTHS = [0, 7, 9, 12, 32];

export function readTimestamps(reader: BitReader, column: Words): void {
  let high = (column[HIGH] = reader.read(32));
  let low = (column[LOW] = reader.read(32));
  let deltaHigh = 0;
  let deltaLow = 0;
  for (let i = 2; i < column.length; i += 2) {
    const ones = Math.min(Math.clz32(~reader.peek()), 4);
    reader.skip(Math.min(ones + 1, 4));
    if (ones > 0) {
      const change = reader.peek() >> (32 - WIDTHS[ones]);
      reader.skip(WIDTHS[ones]);
      deltaLow = (deltaLow + change) | 0;
      deltaHigh = (deltaHigh + (change >> 31) + below(deltaLow, change)) | 0;
    }
    column[i + LOW] = low = (low + deltaLow) | 0;
    column[i + HIGH] = high = (high + deltaHigh + below(low, deltaLow)) | 0;
  }
}

/** Returns the number of bits. Every change must fit: see {@link fitsBlock}. */
export function writeTimestamps(writer: BitWriter, column: Words): number {
  writer.write(column[HIGH], 32);
  writer.write(column[LOW], 32);
  let bits = 64;
  for (let row = 1; row < column.length / 2; row++) {
    const change = changeAt(column, 0, row);
    // The library's own ranges are one higher, so it reads +64, +256 and +2048 back as negative.
    const needed = change === 0 ? 0 : 33 - Math.clz32(change ^ (change >> 31));
    let ones = 0;
    while (WIDTHS[ones] < needed) ones++;
    const prefixBits = Math.min(ones + 1, 4);
    writer.write(((1 << ones) - 1) << (prefixBits - ones), prefixBits);
    if (ones > 0) writer.write(change & (-1 >>> (32 - WIDTHS[ones])), WIDTHS[ones]);
    bits += prefixBits + WIDTHS[ones];
  }
  return bits;
}

/** Whether `row` can follow the rows from `start` in one block, which has 32 bits for a change. */
export function fitsBlock(column: Words, start: number, row: number): boolean {
  const change = changeAt(column, start, row);
  return change === (change | 0);
}

/** A delta that such changes build up stays below 2^53, so this is exact wherever it fits. */
function changeAt(column: Words, start: number, row: number): number {
  return deltaAt(column, row) - (row - 1 > start ? deltaAt(column, row - 1) : 0);
}

export function deltaAt(column: Words, row: number): number {
  const i = 2 * row;
  const low = (column[i + LOW] >>> 0) - (column[i - 2 + LOW] >>> 0);
  return (column[i + HIGH] - column[i - 2 + HIGH]) * 2 ** 32 + low;
}
