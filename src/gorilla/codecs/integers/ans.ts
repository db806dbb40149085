// Tabled asymmetric numeral systems: an entropy code that can spend a fraction of a bit on a symbol.
import type { BitWriter } from "../bit-writer.js";
import { bitLength, writeNumber } from "../numbers.js";
import { scratch } from "../scratch.js";

export const MIN_PRECISION = 4;
export const MAX_PRECISION = 12;

// Fixed tables, for the reason given in `scratch.ts`.
/** The symbol of each state. */
const owners = /* @__PURE__ */ new Uint8Array(2 ** 12);
/** The states in the order of their symbols. */
const states = /* @__PURE__ */ new Int32Array(2 ** 12);
const cursors = /* @__PURE__ */ new Int32Array(256);
const bitsBias = /* @__PURE__ */ new Int32Array(256);
const slotBias = /* @__PURE__ */ new Int32Array(256);

/** The bits of state that suit `count` items drawn from `symbols` symbols. */
export function precisionFor(count: number, symbols: number): number {
  const wanted = Math.min(bitLength(count) - 2, bitLength(symbols) + 5, 10);
  return Math.min(Math.max(wanted, bitLength(symbols) + 1, MIN_PRECISION), MAX_PRECISION);
}

/** Scales counts to weights of at least 1 that add up to 2^precision. */
export function toWeights(counts: readonly number[], total: number, precision: number): number[] {
  const size = 1 << precision;
  const weights = counts.map((count) => Math.max(Math.round((count * size) / total), 1));
  let excess = weights.reduce((sum, weight) => sum + weight, -size);
  while (excess !== 0) {
    // Each unit goes where it gains most, or comes from where it loses least.
    const step = excess > 0 ? -1 : 1;
    let best = 0;
    let bestGain = -Infinity;
    for (let i = 0; i < weights.length; i++) {
      const gain = (step * counts[i]) / (weights[i] + step / 2);
      if (weights[i] + step > 0 && gain > bestGain) {
        best = i;
        bestGain = gain;
      }
    }
    weights[best] += step;
    excess += step;
  }
  return weights;
}

/** Scatters each symbol's states over `owners`. */
function spread(weights: readonly number[], precision: number): void {
  const size = 1 << precision;
  const stride = (size >> 1) + (size >> 3) + 3;
  for (let symbol = 0, state = 0; symbol < weights.length; symbol++) {
    for (let i = weights[symbol]; i > 0; i--, state = (state + stride) & (size - 1)) {
      owners[state] = symbol;
    }
  }
}

/** For each state: the base of the next state << 16 | its symbol << 8 | the bits to add to that base. */
export function fillDecodingTable(
  table: Int32Array,
  weights: readonly number[],
  precision: number,
): void {
  const size = 1 << precision;
  spread(weights, precision);
  for (let symbol = 0; symbol < weights.length; symbol++) cursors[symbol] = weights[symbol];
  for (let state = 0; state < size; state++) {
    const symbol = owners[state];
    const rank = cursors[symbol]++;
    const bits = precision + Math.clz32(rank) - 31;
    table[state] = (((rank << bits) - size) << 16) | (symbol << 8) | bits;
  }
}

function fillEncodingTables(weights: readonly number[], precision: number): void {
  const size = 1 << precision;
  for (let symbol = 0, start = 0; symbol < weights.length; start += weights[symbol++]) {
    const mostBits = precision + Math.clz32(weights[symbol]) - 31;
    bitsBias[symbol] = (mostBits << 16) - (weights[symbol] << mostBits);
    slotBias[symbol] = start - weights[symbol];
    cursors[symbol] = start;
  }
  spread(weights, precision);
  for (let state = 0; state < size; state++) states[cursors[owners[state]]++] = size + state;
}

/** Writes the length of the code in bits, the first state, and the bits that follow each symbol. */
export function writeSymbols(
  writer: BitWriter,
  symbols: Uint8Array,
  weights: readonly number[],
  precision: number,
): void {
  const size = 1 << precision;
  fillEncodingTables(weights, precision);
  // The code is made backwards, in pieces of 16 bits.
  const pieces = scratch.ints(symbols.length);
  let count = 0;
  let piece = 0;
  let pieceBits = 0;
  let state = size;
  for (let i = symbols.length - 1; i >= 0; i--) {
    const symbol = symbols[i];
    const bits = (state + bitsBias[symbol]) >> 16;
    const kept = state >> bits;
    piece |= (state ^ (kept << bits)) << pieceBits;
    pieceBits = (pieceBits + bits) | 0;
    pieces[count] = piece;
    count = (count + (pieceBits >> 4)) | 0;
    piece >>= pieceBits & 16;
    pieceBits &= 15;
    state = states[(kept + slotBias[symbol]) | 0];
  }
  writeNumber(writer, 16 * count + pieceBits);
  writer.write(state - size, precision);
  if (pieceBits > 0) writer.write(piece, pieceBits);
  for (; count > 1; count -= 2)
    writer.write((pieces[count - 1] << 16) | (pieces[count - 2] & 0xffff), 32);
  if (count > 0) writer.write(pieces[0] & 0xffff, 16);
}
