import { LAYOUT, type Words } from "../words.js";
import type { BitReader } from "./bit-reader.js";
import type { BitWriter } from "./bit-writer.js";
import { type ColumnCodec, columnCodec } from "./column-codec.js";
import { ensure } from "./numbers.js";

const { HIGH, LOW } = LAYOUT;

/** Gorilla's values: the window of bits in which each differs from the one before. */
export const xor: ColumnCodec = /* @__PURE__ */ columnCodec(1, "gorilla", read);

const trailingZeros = (word: number): number => 32 - Math.clz32(~word & (word - 1));

/** A low estimate of the bits that `writeXor` would take, from a sample. */
export function estimateXor(column: Words): number {
  const count = column.length / 2;
  const samples = Math.min(count - 1, 64);
  let bits = 0;
  for (let sample = 0; sample < samples; sample++) {
    const i = 2 * Math.floor((sample * (count - 1)) / samples);
    const high = column[i + HIGH] ^ column[i + 2 + HIGH];
    const low = column[i + LOW] ^ column[i + 2 + LOW];
    const after = low === 0 ? 32 + trailingZeros(high) : trailingZeros(low);
    bits += (high | low) === 0 ? 1 : 66 - Math.clz32(high | 1) - after;
  }
  return 64 + (samples > 0 ? (bits * (count - 1)) / samples : 0);
}

export function writeXor(writer: BitWriter, column: Words): void {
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
    const fits = before >= leading && after >= trailing;
    if (!fits) {
      leading = before;
      trailing = after;
      writer.write((0b11 << 11) | (leading << 6) | ((64 - leading - trailing) & 63), 13);
    }
    const highTrailing = Math.max(trailing - 32, 0);
    const highBits = 32 - leading - highTrailing;
    // The prefix of a window that fits shares a write with its high part, where there is room.
    if (fits && highBits <= 30) {
      writer.write((0b10 << highBits) | (high >>> highTrailing), highBits + 2);
    } else {
      if (fits) writer.write(0b10, 2);
      writer.write((high >>> highTrailing) | 0, highBits);
    }
    if (trailing < 32) writer.write((low >>> trailing) | 0, 32 - trailing);
  }
}

function read(reader: BitReader, column: Words): void {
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
      ensure(trailing >= 0);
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
}
