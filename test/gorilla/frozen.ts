import { seriesOf, SHAPES } from "./codecs/shapes.js";

const join = (Type, columns) => Type.from(columns.flatMap((column) => [...column]));

function everyShape(length) {
  const parts = Object.keys(SHAPES).map((shape) => seriesOf(shape, length));
  return {
    timestamps: join(
      Float64Array,
      parts.map((part) => part.timestamps),
    ),
    values: join(
      Float64Array,
      parts.map((part) => part.values),
    ),
  };
}

const uneven = seriesOf("two decimals", 600).values;
const edges = [0, -0, NaN, Infinity, -Infinity, 5e-324, Number.MAX_VALUE, 0.1];

/** What each frozen file holds, and the options that it was written with. Never change an entry. */
export const FROZEN = {
  empty: [{ timestamps: new Float64Array(0), values: new Float64Array(0) }, {}],
  auto: [everyShape(700), { blockSize: 700 }],
  gorilla: [everyShape(50), { codec: "gorilla", blockSize: 200 }],
  zlib: [everyShape(50), { codec: "gorilla", compression: "zlib", blockSize: 500 }],
  zstd: [everyShape(50), { codec: "gorilla", compression: "zstd", blockSize: 500 }],
  nanoseconds: [
    {
      timestamps: BigInt64Array.from(
        uneven,
        (value, i) => 1_700_000_000_000_000_000n + BigInt(i * 1e9 + Math.round(value * 1e6)),
      ),
      values: uneven,
    },
    {},
  ],
  edges: [
    {
      timestamps: BigInt64Array.of(0n, -1n, 2n ** 63n - 1n, -(2n ** 63n), 5n, 5n, 70n, 2n ** 40n),
      values: Float64Array.from(edges),
    },
    {},
  ],
};
