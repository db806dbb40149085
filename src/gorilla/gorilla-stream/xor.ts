import type { BitReader } from "../codecs/bit-reader.js";
import type { BitWriter } from "../codecs/bit-writer.js";
import { LAYOUT, type Words } from "../words.js";

const { HIGH, LOW } = LAYOUT;

// Unlike Headgate's XOR codec, this one starts with a window of all 64 bits and stores a length less 1.

/** Returns false if a window runs past the last bit. */
export function readXor(reader: BitReader, column: Words): boolean {
  column[HIGH] = reader.read(32);
  column[LOW] = reader.read(32);
  let width = 64;
  let shift = 0;
  for (let i = 2; i < column.length; i += 2) {
    column[i] = column[i - 2];
    column[i + 1] = column[i - 1];
    if (reader.read(1) === 0) continue;
    if (reader.read(1) === 1) {
      const leading = reader.read(5);
      width = reader.read(6) + 1;
      shift = 64 - leading - width;
      if (shift < 0) return false;
    }
    xorField(reader, column, i, width, shift);
  }
  return true;
}

/** Reads `width` bits, shifts them left, and XORs them into the item at word `i`. */
export function xorField(
  reader: BitReader,
  column: Words,
  i: number,
  width: number,
  shift: number,
): void {
  const lowBits = Math.max(0, Math.min(width, 32 - shift));
  if (width > lowBits) column[i + HIGH] ^= reader.read(width - lowBits) << Math.max(0, shift - 32);
  if (lowBits > 0) column[i + LOW] ^= reader.read(lowBits) << shift;
}

/** Returns the number of bits. It sets windows, which the library reads but never writes. */
export function writeXor(writer: BitWriter, column: Words): number {
  writer.write(column[HIGH], 32);
  writer.write(column[LOW], 32);
  let bits = 64;
  // Nothing fits the first window.
  let leading = 64;
  let trailing = 64;
  for (let i = 2; i < column.length; i += 2) {
    const high = column[i + HIGH] ^ column[i - 2 + HIGH];
    const low = column[i + LOW] ^ column[i - 2 + LOW];
    if ((high | low) === 0) {
      writer.write(0, 1);
      bits++;
      continue;
    }
    const before = Math.clz32(high | 1);
    const after = low === 0 ? 63 - Math.clz32(high & -high) : 31 - Math.clz32(low & -low);
    if (before >= leading && after >= trailing) {
      writer.write(0b10, 2);
    } else {
      leading = before;
      trailing = after;
      writer.write((0b11 << 11) | (leading << 6) | (63 - leading - trailing), 13);
      bits += 11;
    }
    const shift = Math.max(0, trailing - 32);
    writer.write((high >>> shift) | 0, 32 - leading - shift);
    if (trailing < 32) writer.write((low >>> trailing) | 0, 32 - trailing);
    bits += 66 - leading - trailing;
  }
  return bits;
}
