// Each item is the entropy-coded number of its bin, and its offset within that bin.
import type { BitReader } from "../bit-reader.js";
import type { BitWriter } from "../bit-writer.js";
import { bitLength, ensure, readNumber, readSigned } from "../numbers.js";
import { writeNumber, writeSigned } from "../numbers.js";
import { scratch } from "../scratch.js";
import { decodingTable, MAX_PRECISION, MIN_PRECISION, precisionFor } from "./ans.js";
import { toWeights, writeSymbols } from "./ans.js";
import { chooseBins, MAX_BINS } from "./bins.js";

/** One load gives 25 bits. Of a longer offset, the rest is a tail, stored after all heads. */
const MAX_HEAD_BITS = 24;

/**
 * How the offsets of each bin are written. A head is in truncated binary, which wastes almost
 * nothing where a width is no power of two: the first `shortHeads` take a bit less than `headBits`.
 */
class OffsetCodes {
  readonly lowers: Float64Array;
  /** `shortHeads << 5 | headBits`. */
  readonly shapes: Int32Array;
  readonly tailBits: Int32Array;
  /** 2^-tailBits. */
  readonly units: Float64Array;
  hasOffsets = false;
  hasTails = false;

  constructor(count: number) {
    this.lowers = scratch.floats(count);
    this.shapes = scratch.ints(count);
    this.tailBits = scratch.ints(count);
    this.units = scratch.floats(count);
  }

  set(symbol: number, lower: number, maxOffset: number): void {
    const bits = bitLength(maxOffset);
    const tailBits = Math.max(bits - MAX_HEAD_BITS, 0);
    const headBits = bits - tailBits;
    this.lowers[symbol] = lower;
    this.tailBits[symbol] = tailBits;
    this.units[symbol] = 1 / (1 << tailBits);
    const shortHeads = (1 << headBits) - 1 - Math.floor(maxOffset * this.units[symbol]);
    this.shapes[symbol] = (shortHeads << 5) | headBits;
    this.hasOffsets ||= bits > 0;
    this.hasTails ||= tailBits > 0;
  }
}

export function writeBinned(writer: BitWriter, items: Float64Array): void {
  const symbols = scratch.bytes(items.length);
  const bins = chooseBins(items, symbols);
  const codes = new OffsetCodes(bins.length);
  writeNumber(writer, bins.length - 1);
  bins.forEach(({ lower, upper }, symbol) => {
    if (symbol === 0) writeSigned(writer, lower);
    else writeNumber(writer, lower - bins[symbol - 1].upper - 1);
    writeNumber(writer, upper - lower);
    codes.set(symbol, lower, upper - lower);
  });
  if (bins.length > 1) {
    const precision = precisionFor(items.length, bins.length);
    const weights = toWeights(
      bins.map((bin) => bin.count),
      items.length,
      precision,
    );
    writer.write(precision, 4);
    for (const weight of weights.slice(0, -1)) writeNumber(writer, weight - 1);
    writeSymbols(writer, symbols, weights, precision);
  }
  if (codes.hasOffsets) writeHeads(writer, items, symbols, codes);
  if (codes.hasTails) writeTails(writer, items, symbols, codes);
}

function writeHeads(
  writer: BitWriter,
  items: Float64Array,
  symbols: Uint8Array,
  codes: OffsetCodes,
): void {
  const { lowers, shapes, units, hasTails } = codes;
  const fields = scratch.ints(items.length);
  for (let i = 0, end = items.length; i < end; i++) {
    const symbol = symbols[i];
    const shape = shapes[symbol];
    const offset = items[i] - lowers[symbol];
    const head = (hasTails ? offset * units[symbol] : offset) | 0;
    const isShort = (head - (shape >> 5)) >> 31;
    fields[i] = (head << 5) + (shape & ~(isShort << 5)) + isShort;
  }
  writer.writeFields(fields);
}

function writeTails(
  writer: BitWriter,
  items: Float64Array,
  symbols: Uint8Array,
  { lowers, tailBits }: OffsetCodes,
): void {
  for (let i = 0; i < items.length; i++) {
    const bits = tailBits[symbols[i]];
    writer.write((items[i] - lowers[symbols[i]]) & ((1 << bits) - 1), bits);
  }
}

export function readBinned(reader: BitReader, items: Float64Array): void {
  const count = readNumber(reader, MAX_BINS - 1) + 1;
  const codes = new OffsetCodes(count);
  for (let symbol = 0, upper = 0; symbol < count; symbol++) {
    const lower = symbol === 0 ? readSigned(reader) : upper + 1 + readNumber(reader);
    const maxOffset = readNumber(reader);
    codes.set(symbol, lower, maxOffset);
    upper = lower + maxOffset;
  }
  const code =
    count > 1 ? readCode(reader, count) : { table: scratch.ints(1).fill(0), state: 0, bits: 0 };
  if (!codes.hasOffsets) return readBins(reader, items, codes.lowers, code);
  const symbols = scratch.bytes(items.length);
  readHeads(
    reader,
    items,
    symbols,
    codes.hasTails ? scratch.floats(count).fill(0) : codes.lowers,
    codes,
    code,
  );
  if (codes.hasTails) readTails(reader, items, symbols, codes);
}

/** The entropy code of the bins: its table, its first state and its length. */
interface Code {
  table: Int32Array;
  state: number;
  bits: number;
}

function readCode(reader: BitReader, symbols: number): Code {
  const precision = reader.read(4);
  ensure(precision >= MIN_PRECISION && precision <= MAX_PRECISION);
  const weights: number[] = [];
  let rest = 1 << precision;
  while (weights.length < symbols - 1) {
    weights.push(readNumber(reader, rest - 2) + 1);
    rest -= weights[weights.length - 1];
  }
  weights.push(rest);
  const bits = readNumber(reader, 8 * reader.view.byteLength);
  return { table: decodingTable(weights, precision), state: reader.read(precision), bits };
}

/** 31 bits from a position, of which at least the first 25 are right. */
function bitsAt(view: DataView, position: number): number {
  return (view.getInt32(position >> 3) << (position & 7)) >>> 1;
}

function readBins(reader: BitReader, items: Float64Array, lowers: Float64Array, code: Code): void {
  const { view } = reader;
  const { table } = code;
  let state = code.state | 0;
  let at = reader.position | 0;
  for (let i = 0, end = items.length; i < end; i++) {
    const entry = table[state];
    const bits = entry & 31;
    state = ((entry >> 16) + (bitsAt(view, at) >> (31 - bits))) | 0;
    at = (at + bits) | 0;
    items[i] = lowers[(entry >> 8) & 255];
  }
  reader.skip(code.bits);
  ensure(at === reader.position && state === 0);
}

/** Follows the code and the heads after it side by side, as neither waits for the other. */
function readHeads(
  reader: BitReader,
  items: Float64Array,
  symbols: Uint8Array,
  lowers: Float64Array,
  { shapes, hasTails }: OffsetCodes,
  code: Code,
): void {
  const { view } = reader;
  const { table } = code;
  const codeEnd = (reader.position + code.bits) | 0;
  let state = code.state | 0;
  let codeAt = reader.position | 0;
  let headAt = codeEnd;
  for (let i = 0, end = items.length; i < end; i++) {
    const entry = table[state];
    const bits = entry & 31;
    state = ((entry >> 16) + (bitsAt(view, codeAt) >> (31 - bits))) | 0;
    codeAt = (codeAt + bits) | 0;

    const symbol = (entry >> 8) & 255;
    const shape = shapes[symbol];
    const long = bitsAt(view, headAt) >> (31 - (shape & 31));
    const isShort = ((long >> 1) - (shape >> 5)) >> 31;
    headAt = (headAt + (shape & 31) + isShort) | 0;
    items[i] = lowers[symbol] + (((long >> (isShort & 1)) - ((shape >> 5) & ~isShort)) | 0);
    if (hasTails) symbols[i] = symbol;
  }
  ensure(codeAt === codeEnd && state === 0);
  reader.position = headAt;
}

function readTails(
  reader: BitReader,
  items: Float64Array,
  symbols: Uint8Array,
  { lowers, tailBits }: OffsetCodes,
): void {
  for (let i = 0; i < items.length; i++) {
    const bits = tailBits[symbols[i]];
    const tail = (reader.peek() >>> 1) >> (31 - bits);
    reader.skip(bits);
    items[i] = lowers[symbols[i]] + (items[i] * (1 << bits) + tail);
  }
}
