const range = (length) => Array.from({ length }, (_, i) => i);

/** Integer arithmetic gives the same values everywhere. */
const noise = (n) => (Math.imul(n * n + 1, 0x9e3779b1 ^ n) >>> 16) / 100;

const grid = (series, steps, start, step) =>
  range(steps).flatMap((row) =>
    range(series).map((id) => [`sensor ${id}`, start + step * BigInt(row), noise(row * 97 + id)]),
  );

/**
 * The readings of each frozen file that has markers, and the options that it was written with. A
 * series without a name was written by `compress`. Never change an entry.
 */
export const FROZEN_UNITS = {
  "series-s": [
    range(4000).map((row) => ["", BigInt(1_700_000_000 + 60 * row), noise(row)]),
    { unit: "s", blockSize: 500 },
  ],
  "series-us": [[["", 1_700_000_000_000_001n, 0.5]], { unit: "us" }],
  "archive-ms": [grid(40, 150, 1_700_000_000_000n, 500n), { unit: "ms" }],
  "archive-ns": [grid(3, 2, 1_700_000_000_000_000_001n, 3n), { unit: "ns", maxBytes: 1100 }],
  "archive-no-unit": [grid(40, 100, 0n, 1n), {}],
};
