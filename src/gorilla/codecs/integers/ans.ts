// Tabled asymmetric numeral systems: an entropy code that can spend a fraction of a bit on a symbol.
import type { BitWriter } from "../bit-writer.js";
import { bitLength, writeNumber } from "../numbers.js";
import { scratch } from "../scratch.js";

export const MIN_PRECISION = 4;
export const MAX_PRECISION = 12;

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

/** The symbol of each state, with each symbol's states scattered over the table. */
function spread(weights: readonly number[], precision: number): Uint8Array {
  const size = 1 << precision;
  const symbols = scratch.bytes(size);
  const stride = (size >> 1) + (size >> 3) + 3;
  for (let symbol = 0, state = 0; symbol < weights.length; symbol++) {
    for (let i = weights[symbol]; i > 0; i--, state = (state + stride) & (size - 1)) {
      symbols[state] = symbol;
    }
  }
  return symbols;
}

/** For each state: the base of the next state << 16 | its symbol << 8 | the bits to add to that base. */
export function decodingTable(weights: readonly number[], precision: number): Int32Array {
  const symbols = spread(weights, precision);
  const table = scratch.ints(symbols.length);
  const next = scratch.ints(weights.length);
  next.set(weights);
  for (let state = 0; state < table.length; state++) {
    const symbol = symbols[state];
    const rank = next[symbol]++;
    const bits = precision + Math.clz32(rank) - 31;
    table[state] = (((rank << bits) - table.length) << 16) | (symbol << 8) | bits;
  }
  return table;
}

/** Writes the length of the code in bits, the first state, and the bits that follow each symbol. */
export function writeSymbols(
  writer: BitWriter,
  symbols: Uint8Array,
  weights: readonly number[],
  precision: number,
): void {
  const size = 1 << precision;
  const bitsBias = scratch.ints(weights.length);
  const slotBias = scratch.ints(weights.length);
  const filled = scratch.ints(weights.length);
  for (let symbol = 0, start = 0; symbol < weights.length; start += weights[symbol++]) {
    const mostBits = precision + Math.clz32(weights[symbol]) - 31;
    bitsBias[symbol] = (mostBits << 16) - (weights[symbol] << mostBits);
    slotBias[symbol] = start - weights[symbol];
    filled[symbol] = start;
  }
  const states = scratch.ints(size);
  const owners = spread(weights, precision);
  for (let state = 0; state < size; state++) states[filled[owners[state]]++] = size + state;

  // The code is made backwards, in pieces of 16 bits.
  const pieces = scratch.ints(symbols.length);
  let count = 0;
  let piece = 0;
  let pieceBits = 0;
  let state = size;
  for (let i = symbols.length - 1; i >= 0; i--) {
    const symbol = symbols[i];
    const bits = (state + bitsBias[symbol]) >> 16;
    piece |= (state & ((1 << bits) - 1)) << pieceBits;
    pieceBits += bits;
    pieces[count] = piece & 0xffff;
    count += pieceBits >> 4;
    piece >>= pieceBits & 16;
    pieceBits &= 15;
    state = states[(state >> bits) + slotBias[symbol]];
  }
  writeNumber(writer, 16 * count + pieceBits);
  writer.write(state - size, precision);
  if (pieceBits > 0) writer.write(piece, pieceBits);
  while (count > 0) writer.write(pieces[--count], 16);
}
