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
/**
 * How many items one call reads. V8 compiles a longer loop before it has seen the statements after
 * it, and may then fall back to its interpreter at the end of every call.
 */
const STRIP = 512;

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
  if (offsetBits > 0) writer.writeFields(headFields(items, symbols));
  if (offsetBits > MAX_HEAD_BITS) writeTails(writer, items, symbols);
}

function headFields(items: Float64Array, symbols: Uint8Array): Int32Array {
  const fields = scratch.ints(items.length);
  for (let i = 0, end = items.length; i < end; i++) {
    const symbol = symbols[i];
    const shape = shapes[symbol];
    const head = ((items[i] - lowers[symbol]) * units[symbol]) | 0;
    const isShort = (head - (shape >> 5)) >> 31;
    fields[i] = (head << 5) + (shape & ~(isShort << 5)) + isShort;
  }
  return fields;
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
  const cursor = readCode(reader, count);
  const hasTails = offsetBits > MAX_HEAD_BITS;
  for (let symbol = 0; symbol < count; symbol++) {
    bases[symbol] = hasTails ? symbol << MAX_HEAD_BITS : lowers[symbol];
  }
  const { view } = reader;
  const codeEnd = cursor.headAt;
  for (let start = 0; start < items.length; start += STRIP) {
    const end = Math.min(start + STRIP, items.length);
    if (offsetBits > 0) readHeads(view, cursor, items, start, end);
    else readBins(view, cursor, items, start, end);
  }
  ensure(cursor.state === 0 && cursor.codeAt === codeEnd);
  reader.position = hasTails ? readTails(view, cursor.headAt, items) : cursor.headAt;
}

/** How far reading has come: the state of the bins' entropy code, and two positions in bits. */
interface BinCursor {
  state: number;
  codeAt: number;
  headAt: number;
}

/** Also fills the decoding table. */
function readCode(reader: BitReader, symbols: number): BinCursor {
  if (symbols === 1) {
    // One state, which takes no bits and leads to itself.
    decodingTable[0] = 0;
    return { state: 0, codeAt: reader.position, headAt: reader.position };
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
  const state = reader.read(precision);
  return { state, codeAt: reader.position, headAt: (reader.position + bits) | 0 };
}

// The next four are constants because V8 inlines those with no check, unlike declared functions.

/** A word whose first 25 bits or more are those at a position. */
const wordAt = (view: DataView, position: number): number =>
  view.getInt32(position >> 3) << (position & 7);

/** The first `count & 31` bits of a word. A shift uses five bits of its count, so `~count` is the rest. */
const leading = (word: number, count: number): number => (word >>> 1) >> ~count;

/** The state that follows an entry of the decoding table, given the code's next bits. */
const nextState = (entry: number, word: number): number =>
  ((entry >> 16) + leading(word, entry)) | 0;

/** Reads the head of item `i`, whose bin `entry` names, and returns the position after it. */
const readHead = (
  view: DataView,
  at: number,
  entry: number,
  items: Float64Array,
  i: number,
): number => {
  const symbol = (entry >> 8) & 255;
  const shape = shapes[symbol];
  const long = leading(wordAt(view, at), shape);
  const excess = (long - ((shape >> 5) << 1)) | 0;
  // A short head is `long` without its last bit, and any other is `long - shortHeads`.
  const isShort = excess >> 31;
  items[i] = bases[symbol] + ((long + (excess & ~isShort)) >> 1);
  return (((at + (shape & 31)) | 0) + isShort) | 0;
};

function readBins(
  view: DataView,
  cursor: BinCursor,
  items: Float64Array,
  start: number,
  end: number,
): void {
  let state = cursor.state | 0;
  let at = cursor.codeAt | 0;
  for (let i = start; i < end; i++) {
    const entry = decodingTable[state];
    state = nextState(entry, wordAt(view, at));
    at = (at + (entry & 31)) | 0;
    items[i] = lowers[(entry >> 8) & 255];
  }
  cursor.state = state;
  cursor.codeAt = at;
}

/**
 * Follows the code and the heads after it side by side, as neither waits for the other. It takes
 * two items a step, since one word holds the code of both.
 */
function readHeads(
  view: DataView,
  cursor: BinCursor,
  items: Float64Array,
  start: number,
  end: number,
): void {
  let state = cursor.state | 0;
  let codeAt = cursor.codeAt | 0;
  let headAt = cursor.headAt | 0;
  const isOdd = (end - start) & 1;
  if (isOdd) {
    const entry = decodingTable[state];
    state = nextState(entry, wordAt(view, codeAt));
    codeAt = (codeAt + (entry & 31)) | 0;
    headAt = readHead(view, headAt, entry, items, start);
  }
  for (let i = (start + isOdd) | 0; i < end; i = (i + 2) | 0) {
    const word = wordAt(view, codeAt);
    const first = decodingTable[state];
    const second = decodingTable[nextState(first, word)];
    state = nextState(second, word << first);
    codeAt = (codeAt + ((first + second) & 31)) | 0;
    headAt = readHead(view, headAt, first, items, i);
    headAt = readHead(view, headAt, second, items, (i + 1) | 0);
  }
  cursor.state = state;
  cursor.codeAt = codeAt;
  cursor.headAt = headAt;
}

function readTails(view: DataView, position: number, items: Float64Array): number {
  let at = position | 0;
  for (let i = 0, end = items.length; i < end; i++) {
    const symbolAndHead = items[i] | 0;
    const symbol = symbolAndHead >>> MAX_HEAD_BITS;
    const head = symbolAndHead & ((1 << MAX_HEAD_BITS) - 1);
    const bits = tailBits[symbol];
    const tail = leading(wordAt(view, at) | (wordAt(view, at + 16) >>> 16), bits);
    at = (at + bits) | 0;
    items[i] = lowers[symbol] + (head * (1 << bits) + tail);
  }
  return at;
}
