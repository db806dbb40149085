// For values on no grid: the top of each bit pattern is a series, and the rest follows as it is.
import { LAYOUT, type Words } from "../../words.js";
import type { BitReader } from "../bit-reader.js";
import { type ColumnEncoding, planSeries, readSeries } from "../integers/series.js";
import { ensure, powerOfTwo } from "../numbers.js";
import { scratch } from "../scratch.js";

const { HIGH, LOW } = LAYOUT;
const WORD = 2 ** 32;

/** The bottom bits that do not fit in a series. */
const TAIL_BITS = 14;
const MAX_ZEROS = 52;

export function planBinary(column: Words): ColumnEncoding {
  const zeros = sharedTrailingZeros(column);
  const unit = 1 / powerOfTwo(Math.max(zeros, TAIL_BITS));
  const tailBits = Math.max(TAIL_BITS - zeros, 0);
  const tops = scratch.floats(column.length / 2);
  for (let i = 0; i < tops.length; i++) {
    const high = column[2 * i + HIGH];
    const low = (column[2 * i + LOW] & -(1 << TAIL_BITS)) >>> 0;
    const magnitude = ((high & 0x7fffffff) * WORD + low) * unit;
    // As magnitude ^ sign would, this keeps the order of the values and tells -0 from 0.
    tops[i] = magnitude * ((high >> 31) | 1) + (high >> 31);
  }
  const series = planSeries(tops);
  return {
    bits: series.bits + tailBits * tops.length,
    write(writer) {
      writer.write(zeros, 6);
      series.write(writer);
      for (let i = 0; tailBits > 0 && i < column.length; i += 2) {
        writer.write((column[i + LOW] & ((1 << TAIL_BITS) - 1)) >> zeros, tailBits);
      }
    },
  };
}

function sharedTrailingZeros(column: Words): number {
  let high = 1 << (MAX_ZEROS - 32);
  let low = 0;
  for (let i = 0; i < column.length; i += 2) {
    high |= column[i + HIGH];
    low |= column[i + LOW];
  }
  return low === 0 ? 63 - Math.clz32(high & -high) : 31 - Math.clz32(low & -low);
}

export function readBinary(reader: BitReader, column: Words): void {
  const zeros = reader.read(6);
  ensure(zeros <= MAX_ZEROS);
  const unit = powerOfTwo(Math.max(zeros, TAIL_BITS)) / WORD;
  const tailBits = Math.max(TAIL_BITS - zeros, 0);
  const tops = scratch.floats(column.length / 2);
  readSeries(reader, tops);
  for (let i = 0; i < tops.length; i++) {
    const sign = +(tops[i] < 0);
    // The high word, with the low word as its fraction.
    const words = (Math.abs(tops[i]) - sign) * unit;
    const high = words | 0;
    column[2 * i + HIGH] = high | (sign << 31);
    column[2 * i + LOW] =
      ((words - high) * WORD) | (tailBits > 0 ? reader.read(tailBits) << zeros : 0);
  }
}
