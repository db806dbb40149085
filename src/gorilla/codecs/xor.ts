import { LAYOUT, type Words } from "../words.js";
import { BitReader } from "./bit-reader.js";
import { BitWriter } from "./bit-writer.js";
import type { ColumnCodec } from "./column-codec.js";

const { HIGH, LOW } = LAYOUT;

/** Gorilla's values: the window of bits in which each differs from the one before. */
export const xor: ColumnCodec = {
  id: 1,
  maxBytes: (count) => Math.ceil((count * 77) / 8) + 4,
  encode,
  decode,
};

function trailingZeros(word: number): number {
  return 32 - Math.clz32(~word & (word - 1));
}

function encode(column: Words, output: DataView): number {
  const writer = new BitWriter(output);
  let lastHigh = column[HIGH];
  let lastLow = column[LOW];
  writer.write(lastHigh, 32);
  writer.write(lastLow, 32);
  // The zeros before and after the window. Nothing fits the first.
  let leading = 64;
  let trailing = 64;
  for (let i = 2, end = column.length; i < end; i += 2) {
    const high = column[i + HIGH] ^ lastHigh;
    const low = column[i + LOW] ^ lastLow;
    if ((high | low) === 0) {
      writer.write(0, 1);
      continue;
    }
    lastHigh ^= high;
    lastLow ^= low;
    // Five bits count to 31, so a window always starts in the high word.
    const before = Math.clz32(high | 1);
    const after = low === 0 ? 32 + trailingZeros(high) : trailingZeros(low);
    if (before >= leading && after >= trailing) {
      writer.write(0b10, 2);
    } else {
      leading = before;
      trailing = after;
      writer.write((0b11 << 11) | (leading << 6) | ((64 - leading - trailing) & 63), 13);
    }
    if (trailing >= 32) {
      writer.write((high >>> (trailing - 32)) | 0, 64 - leading - trailing);
    } else {
      writer.write(high, 32 - leading);
      writer.write((low >>> trailing) | 0, 32 - trailing);
    }
  }
  return writer.finish();
}

function decode(input: DataView, column: Words): boolean {
  const reader = new BitReader(input);
  let high = (column[HIGH] = reader.read(32));
  let low = (column[LOW] = reader.read(32));
  let leading = 0;
  let trailing = -1;
  for (let i = 2, end = column.length; i < end; i += 2) {
    const bits = reader.peek();
    if (bits >= 0) {
      reader.skip(1);
    } else {
      if (bits & (1 << 30)) {
        leading = (bits >> 25) & 31;
        trailing = 64 - leading - ((bits >> 19) & 63 || 64);
        reader.skip(13);
      } else {
        reader.skip(2);
      }
      // No window has been set, or it runs past the last bit.
      if (trailing < 0) return false;
      if (trailing >= 32) {
        high ^= reader.read(64 - leading - trailing) << (trailing - 32);
      } else {
        high ^= reader.read(32 - leading);
        low ^= reader.read(32 - trailing) << trailing;
      }
    }
    column[i + HIGH] = high;
    column[i + LOW] = low;
  }
  return reader.atEnd();
}
