import type { BitReader } from "./bit-reader.js";
import type { BitWriter } from "./bit-writer.js";

const WORD = 2 ** 32;

/** Throws as a read past the end does, which is how a codec refuses a malformed column. */
export function ensure(condition: boolean): void {
  if (!condition) throw new RangeError("The column is malformed");
}

/** How many bits a whole number below 2^64 takes. */
export function bitLength(value: number): number {
  return value < WORD ? 32 - Math.clz32(value) : 64 - Math.clz32(value / WORD);
}

/** Writes a whole number in 0 to 53 bits. */
function writeWide(writer: BitWriter, value: number, count: number): void {
  if (count > 32) writer.write((value / WORD) | 0, count - 32);
  if (count > 0) writer.write(value | 0, Math.min(count, 32));
}

function readWide(reader: BitReader, count: number): number {
  const high = count > 32 ? reader.read(count - 32) * WORD : 0;
  return count > 0 ? high + (reader.read(Math.min(count, 32)) >>> 0) : 0;
}

/** Writes a whole number below 2^53: its length in Elias's gamma code, then all but its top bit. */
export function writeNumber(writer: BitWriter, value: number): void {
  const length = bitLength(value);
  writer.write(length + 1, 2 * bitLength(length + 1) - 1);
  if (length > 1) writeWide(writer, value - powerOfTwo(length - 1), length - 1);
}

export function readNumber(reader: BitReader, max: number = Number.MAX_SAFE_INTEGER): number {
  const zeros = Math.clz32(reader.peek());
  ensure(zeros <= 5);
  const length = reader.read(2 * zeros + 1) - 1;
  const value = length > 0 ? powerOfTwo(length - 1) + readWide(reader, length - 1) : 0;
  ensure(value <= max);
  return value;
}

export function writeSigned(writer: BitWriter, value: number): void {
  writeNumber(writer, Math.abs(value));
  if (value !== 0) writer.write(value < 0 ? 1 : 0, 1);
}

export function readSigned(reader: BitReader): number {
  const magnitude = readNumber(reader);
  return magnitude !== 0 && reader.read(1) ? -magnitude : magnitude;
}

/** 2 to the power of 0 to 63, without the cost of `**`. */
export function powerOfTwo(exponent: number): number {
  return exponent < 32 ? (1 << exponent) >>> 0 : ((1 << (exponent - 32)) >>> 0) * WORD;
}

const single = /* @__PURE__ */ new Float32Array(1);
const singleBits = /* @__PURE__ */ ((): Int32Array => new Int32Array(single.buffer))();

/** The logarithm of a number of at least 1, within 0.01. It is the same on every engine. */
export function log2(value: number): number {
  single[0] = value;
  const bits = singleBits[0];
  const fraction = (bits & 0x7fffff) * (1 / 0x800000);
  return (bits >> 23) - 127 + fraction + 0.346 * fraction * (1 - fraction);
}
