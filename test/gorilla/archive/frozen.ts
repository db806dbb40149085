const range = (length) => Array.from({ length }, (_, i) => i);

/** A reading of each series at each step. Integer arithmetic gives the same values everywhere. */
const grid = (series, steps) =>
  range(steps).flatMap((step) =>
    range(series).map((id) => [
      `plant/line ${id % 7}/sensor ${id}`,
      BigInt(1_700_000_000 + 60 * step),
      (((step + 1) ** 2 * (id + 31) * 7919) % 10_007) / 100,
    ]),
  );

const edges = [
  ["", -(2n ** 63n), -0],
  ["温度", 0n, NaN],
  ["counter", 1n, 2n ** 63n - 1n],
  ["", 2n ** 63n - 1n, Infinity],
  ["counter", 1n, -(2n ** 63n)],
  ["counter", 0n, 0.5],
  ["n".repeat(1024), 5n, 5e-324],
];

/** What each frozen archive holds, and the options that it was written with. Never change an entry. */
export const FROZEN = {
  empty: [[], {}],
  edges: [edges, {}],
  "shared-clock": [grid(40, 100), {}],
  sections: [grid(6, 4), { maxBytes: 2048, codec: "gorilla" }],
  zlib: [
    grid(5, 40).map(([name, time]) => [name, time, 0.1]),
    { codec: "gorilla", compression: "zlib" },
  ],
};
