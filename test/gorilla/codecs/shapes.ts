/** A seeded source of uniform numbers with all their digits. */
export function random(seed) {
  const word = () => {
    seed = (seed + 0x9e3779b9) | 0;
    const mixed = Math.imul(seed ^ (seed >>> 16), 0x21f0aaad);
    return (Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) ^ (mixed >>> 17)) >>> 0;
  };
  return () => (word() * 2 ** 21 + (word() >>> 11)) / 2 ** 53;
}

const bell = (next) => next() + next() + next() + next() - 2;
const below = (next, limit) => Math.floor(next() * limit);
const running = (step) => (next) => {
  let last = 0;
  return (i) => (last = step(last, next, i));
};

/**
 * Kinds of value: how to make them, the codec that should win, and its most bytes a point. The frozen
 * fixtures hold these very values.
 */
export const SHAPES = {
  constant: [() => () => 45.5, "decimal", 0.02],
  "two decimals": [(next) => () => Math.round(2000 + 900 * bell(next)) / 100, "decimal", 1.45],
  "tenths by multiplying": [(next) => () => below(next, 60_000) * 0.1, "decimal", 2.02],
  "sums with rounding error": [
    running((last, next) => last + below(next, 100) / 10),
    "decimal",
    1.6,
  ],
  "32-bit floats of decimals": [
    (next) => () => Math.fround(below(next, 60_000) / 100),
    "decimal",
    2.02,
  ],
  "steps of a converter": [(next) => () => below(next, 65_536) * (3.3 / 65_535), "decimal", 2.25],
  "a counter that resets": [
    running((last, next, i) => (i % 1500 ? last + below(next, 100) : 0)),
    "decimal",
    0.88,
  ],
  "a smooth curve": [() => (i) => i * i * 7 + (i % 2), "decimal", 0.2],
  "a level under noise": [(next) => (i) => Math.round(i / 2 + 40 * bell(next)), "decimal", 0.9],
  "decimals with gaps": [
    (next) => () => (next() < 0.1 ? NaN : below(next, 60_000) / 10),
    "decimal",
    1.9,
  ],
  "mostly zero": [(next) => () => (next() < 0.97 ? 0 : below(next, 1000)), "decimal", 0.09],
  "a few odd values": [(next) => () => (1 + below(next, 16)) / 7 - Math.PI, "dictionary", 0.56],
  "a repeating day": [() => (i) => Math.sqrt(2 + ((i * 37) % 288)), "dictionary", 0.6],
  "32-bit floats": [(next) => () => Math.fround(1 + next()), "binary", 2.9],
  "signed noise": [(next) => () => bell(next) * Math.E, "binary", 7.1],
};

export function seriesOf(shape, length, seed = 1) {
  const value = SHAPES[shape][0](random(seed));
  return {
    timestamps: Float64Array.from({ length }, (_, i) => 1_700_000_000 + 60 * i),
    values: Float64Array.from({ length }, (_, i) => value(i)),
  };
}

export const bitsOf = (column) => Buffer.from(column.buffer, column.byteOffset, column.byteLength);
