// Each item is the entropy-coded number of its bin, and its offset within that bin.
import type { BitReader } from "../bit-reader.js";
import type { BitWriter } from "../bit-writer.js";
import { bitLength, ensure, readNumber, readSigned } from "../numbers.js";
import { writeNumber, writeSigned } from "../numbers.js";
import { scratch } from "../scratch.js";
import { fillDecodingTable, MAX_PRECISION, MIN_PRECISION, precisionFor } from "./ans.js";
import { toWeights, writeSymbols } from "./ans.js";
import { chooseBins, MAX_BINS } from "./bins.js";

/** One load gives 25 bits. Of a longer offset, the rest is a tail, stored after all heads. */
const MAX_HEAD_BITS = 24;

// The list in hand. These are fixed tables, for the reason given in `scratch.ts`.
const lowers = /* @__PURE__ */ new Float64Array(MAX_BINS);
/**
 * `shortHeads << 5 | headBits`. A head is in truncated binary, which wastes almost nothing where a
 * width is no power of two: the first `shortHeads` take a bit less than `headBits`.
 */
const shapes = /* @__PURE__ */ new Int32Array(MAX_BINS);
const tailBits = /* @__PURE__ */ new Int32Array(MAX_BINS);
/** 2^-tailBits. */
const units = /* @__PURE__ */ new Float64Array(MAX_BINS);
/** What `readHeads` adds to a head: its bin's lower end or, if tails follow, `symbol << 24`. */
const bases = /* @__PURE__ */ new Float64Array(MAX_BINS);
const decodingTable = /* @__PURE__ */ new Int32Array(2 ** 12);

/** Enters a bin in the tables, and returns the bits of its longest offset. */
function setBin(symbol: number, lower: number, maxOffset: number): number {
  const bits = bitLength(maxOffset);
  const headBits = Math.min(bits, MAX_HEAD_BITS);
  lowers[symbol] = lower;
  tailBits[symbol] = bits - headBits;
  units[symbol] = 1 / (1 << tailBits[symbol]);
  const shortHeads = (1 << headBits) - 1 - Math.floor(maxOffset * units[symbol]);
  shapes[symbol] = (shortHeads << 5) | headBits;
  return bits;
}

export function writeBinned(writer: BitWriter, items: Float64Array): void {
  const symbols = scratch.bytes(items.length);
  const bins = chooseBins(items, symbols);
  let offsetBits = 0;
  writeNumber(writer, bins.length - 1);
  bins.forEach(({ lower, upper }, symbol) => {
    if (symbol === 0) writeSigned(writer, lower);
    else writeNumber(writer, lower - bins[symbol - 1].upper - 1);
    writeNumber(writer, upper - lower);
    offsetBits = Math.max(offsetBits, setBin(symbol, lower, upper - lower));
  });
  if (bins.length > 1) {
    const precision = precisionFor(items.length, bins.length);
    const weights = toWeights(
      bins.map((bin) => bin.count),
      items.length,
      precision,
    );
    writer.write(precision, 4);
    for (let i = 0; i < weights.length - 1; i++) writeNumber(writer, weights[i] - 1);
    writeSymbols(writer, symbols, weights, precision);
  }
  if (offsetBits > 0) writeHeads(writer, items, symbols);
  if (offsetBits > MAX_HEAD_BITS) writeTails(writer, items, symbols);
}

function writeHeads(writer: BitWriter, items: Float64Array, symbols: Uint8Array): void {
  const fields = scratch.ints(items.length);
  for (let i = 0, end = items.length; i < end; i++) {
    const symbol = symbols[i];
    const shape = shapes[symbol];
    const head = ((items[i] - lowers[symbol]) * units[symbol]) | 0;
    const isShort = (head - (shape >> 5)) >> 31;
    fields[i] = (head << 5) + (shape & ~(isShort << 5)) + isShort;
  }
  writer.writeFields(fields);
}

function writeTails(writer: BitWriter, items: Float64Array, symbols: Uint8Array): void {
  for (let i = 0, end = items.length; i < end; i++) {
    const symbol = symbols[i];
    const bits = tailBits[symbol];
    writer.write((items[i] - lowers[symbol]) & ((1 << bits) - 1), bits);
  }
}

export function readBinned(reader: BitReader, items: Float64Array): void {
  const count = readNumber(reader, MAX_BINS - 1) + 1;
  let offsetBits = 0;
  for (let symbol = 0, upper = 0; symbol < count; symbol++) {
    const lower = symbol === 0 ? readSigned(reader) : upper + 1 + readNumber(reader);
    const maxOffset = readNumber(reader);
    offsetBits = Math.max(offsetBits, setBin(symbol, lower, maxOffset));
    upper = lower + maxOffset;
  }
  const code = readCode(reader, count);
  if (offsetBits === 0) return readBins(reader, items, code);
  const hasTails = offsetBits > MAX_HEAD_BITS;
  for (let symbol = 0; symbol < count; symbol++) {
    bases[symbol] = hasTails ? symbol << MAX_HEAD_BITS : lowers[symbol];
  }
  readHeads(reader, items, code);
  if (hasTails) readTails(reader, items);
}

/** The entropy code of the bins: its first state and its length. */
interface Code {
  state: number;
  bits: number;
}

/** Also fills the decoding table. */
function readCode(reader: BitReader, symbols: number): Code {
  if (symbols === 1) {
    // One state, which takes no bits and leads to itself.
    decodingTable[0] = 0;
    return { state: 0, bits: 0 };
  }
  const precision = reader.read(4);
  ensure(precision >= MIN_PRECISION && precision <= MAX_PRECISION);
  const weights: number[] = [];
  let rest = 1 << precision;
  while (weights.length < symbols - 1) {
    weights.push((readNumber(reader, rest - 2) + 1) | 0);
    rest -= weights[weights.length - 1];
  }
  weights.push(rest);
  const bits = readNumber(reader, 8 * reader.view.byteLength);
  fillDecodingTable(decodingTable, weights, precision);
  return { state: reader.read(precision), bits };
}

/**
 * The `count & 31` bits at a position, up to 25. A shift uses five bits of its count, so `~count`
 * drops the rest. V8 inlines a constant with no check, which it cannot do for a declared function.
 */
const bitsAt = (view: DataView, position: number, count: number): number =>
  ((view.getInt32(position >> 3) << (position & 7)) >>> 1) >> ~count;

function readBins(reader: BitReader, items: Float64Array, code: Code): void {
  const { view } = reader;
  let state = code.state | 0;
  let at = reader.position | 0;
  for (let i = 0, end = items.length; i < end; i = (i + 1) | 0) {
    const entry = decodingTable[state];
    state = ((entry >> 16) + bitsAt(view, at, entry)) | 0;
    at = (at + (entry & 31)) | 0;
    items[i] = lowers[(entry >> 8) & 255];
  }
  reader.skip(code.bits);
  ensure(at === reader.position && state === 0);
}

/** Follows the code and the heads after it side by side, as neither waits for the other. */
function readHeads(reader: BitReader, items: Float64Array, code: Code): void {
  const { view } = reader;
  const codeEnd = (reader.position + code.bits) | 0;
  let state = code.state | 0;
  let codeAt = reader.position | 0;
  let headAt = codeEnd;
  for (let i = 0, end = items.length; i < end; i = (i + 1) | 0) {
    const entry = decodingTable[state];
    state = ((entry >> 16) + bitsAt(view, codeAt, entry)) | 0;
    codeAt = (codeAt + (entry & 31)) | 0;

    const symbol = (entry >> 8) & 255;
    const shape = shapes[symbol];
    const long = bitsAt(view, headAt, shape);
    const excess = (long - ((shape >> 5) << 1)) | 0;
    // A short head is `long` without its last bit, and any other is `long - shortHeads`.
    const isShort = excess >> 31;
    headAt = (((headAt + (shape & 31)) | 0) + isShort) | 0;
    items[i] = bases[symbol] + ((long + (excess & ~isShort)) >> 1);
  }
  ensure(codeAt === codeEnd && state === 0);
  reader.position = headAt;
}

function readTails(reader: BitReader, items: Float64Array): void {
  const { view } = reader;
  let at = reader.position | 0;
  for (let i = 0, end = items.length; i < end; i++) {
    const symbolAndHead = items[i] | 0;
    const symbol = symbolAndHead >>> MAX_HEAD_BITS;
    const head = symbolAndHead & ((1 << MAX_HEAD_BITS) - 1);
    const bits = tailBits[symbol];
    const tail =
      bits <= MAX_HEAD_BITS
        ? bitsAt(view, at, bits)
        : (bitsAt(view, at, bits - 16) << 16) | bitsAt(view, at + bits - 16, 16);
    at = (at + bits) | 0;
    items[i] = lowers[symbol] + (head * (1 << bits) + tail);
  }
  reader.position = at;
}
