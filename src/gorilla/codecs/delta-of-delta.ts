import { below, highWord, LAYOUT, lowWord, type Words } from "../words.js";
import type { BitReader } from "./bit-reader.js";
import type { BitWriter } from "./bit-writer.js";
import { type ColumnCodec, columnCodec } from "./column-codec.js";

const { HIGH, LOW } = LAYOUT;

/** Gorilla's timestamps, with one more bucket for changes beyond 32 bits. Sums wrap at 2^64. */
export const deltaOfDelta: ColumnCodec = /* @__PURE__ */ columnCodec(1, "gorilla", read);

/** @param gaps - For a regular clock, how many usual steps come before each unusual one. */
export function writeDeltaOfDelta(
  writer: BitWriter,
  column: Words,
  origin: bigint,
  gaps?: Float64Array,
): void {
  // The word at which the clock's current straight run ends.
  let straightUntil = gaps ? (gaps.length > 0 ? 2 * gaps[0] : column.length - 2) | 0 : -1;
  let gap = 0;
  let lastHigh = highWord(origin) | 0;
  let lastLow = lowWord(origin) | 0;
  let lastDeltaHigh = 0;
  let lastDeltaLow = 0;
  // Unchanged deltas are a zero bit each, written up to a word at a time.
  let run = 0;
  for (let i = 0, end = column.length; i < end; i += 2) {
    const high = column[i + HIGH];
    const low = column[i + LOW];
    const deltaHigh = (high - lastHigh - below(low, lastLow)) | 0;
    const deltaLow = (low - lastLow) | 0;
    if (deltaLow === lastDeltaLow && deltaHigh === lastDeltaHigh) {
      if (++run === 32) {
        writer.write(0, run);
        run = 0;
      }
    } else {
      if (run > 0) writer.write(0, run);
      run = 0;
      const changeHigh = (deltaHigh - lastDeltaHigh - below(deltaLow, lastDeltaLow)) | 0;
      writeChange(writer, changeHigh, (deltaLow - lastDeltaLow) | 0);
      lastDeltaHigh = deltaHigh;
      lastDeltaLow = deltaLow;
    }
    if (gaps && i > straightUntil) {
      straightUntil = (++gap < gaps.length ? i + 2 * gaps[gap] : end - 2) | 0;
    } else if (i > 0 && i < straightUntil) {
      for (run += (straightUntil - i) >> 1; run >= 32; run -= 32) writer.write(0, 32);
      i = straightUntil;
    }
    lastHigh = column[i + HIGH];
    lastLow = column[i + LOW];
  }
  if (run > 0) writer.write(0, run);
}

function writeChange(writer: BitWriter, high: number, low: number): void {
  if (high !== low >> 31) {
    writer.write(0b11111, 5);
    writer.write(high, 32);
    writer.write(low, 32);
  } else if (low >= -63 && low <= 64) {
    writer.write((0b10 << 7) | (low + 63), 9);
  } else if (low >= -255 && low <= 256) {
    writer.write((0b110 << 9) | (low + 255), 12);
  } else if (low >= -2047 && low <= 2048) {
    writer.write((0b1110 << 12) | (low + 2047), 16);
  } else {
    writer.write(0b11110, 5);
    writer.write(low, 32);
  }
}

function read(reader: BitReader, column: Words, origin: bigint): void {
  let high = highWord(origin) | 0;
  let low = lowWord(origin) | 0;
  let deltaHigh = 0;
  let deltaLow = 0;
  for (let i = 0, end = column.length; i < end;) {
    const bits = reader.peek();
    // A run of zeros is that many items at the same delta.
    let run = Math.min(Math.clz32(bits), (end - i) >> 1);
    if (run > 0) {
      reader.skip(run);
    } else {
      const ones = Math.min(Math.clz32(~bits), 5);
      reader.skip(Math.min(ones + 1, 5));
      const wideHigh = ones === 5 ? reader.read(32) : 0;
      const changeLow = readChange(reader, ones);
      const changeHigh = ones === 5 ? wideHigh : changeLow >> 31;
      deltaLow = (deltaLow + changeLow) | 0;
      deltaHigh = (deltaHigh + changeHigh + below(deltaLow, changeLow)) | 0;
      run = 1;
    }
    for (; run > 0; run--, i += 2) {
      low = (low + deltaLow) | 0;
      high = (high + deltaHigh + below(low, deltaLow)) | 0;
      column[i + HIGH] = high;
      column[i + LOW] = low;
    }
  }
}

/** The low word of a change whose prefix has this many ones. */
function readChange(reader: BitReader, ones: number): number {
  if (ones === 1) return reader.read(7) - 63;
  if (ones === 2) return reader.read(9) - 255;
  if (ones === 3) return reader.read(12) - 2047;
  return reader.read(32);
}
