import { faster, rate } from "../measure.js";
import { headgate, rxjs } from "../warm-up/libraries.js";
import { WARMED } from "../warm-up/warm-up.js";
import { TIMED } from "./work.js";

const STREAMS = 5000;
const INPUT = [1, 2, 3];
const SHAPES = [
  { label: "toArray", shape: "collect", result: [1, 2, 3] },
  { label: "map, toArray", shape: "collectMapped", result: [2, 3, 4] },
  { label: "map, filter, reduce", shape: "chain", result: 6 },
];

const contestant =
  (library, { shape, result }) =>
  async () => {
    const run = (await library.warmed())[shape];
    async function runAll() {
      const results = [];
      for (let i = 0; i < STREAMS; i++) results.push(await run(INPUT, TIMED));
      return results;
    }
    return rate(STREAMS, runAll, Array(STREAMS).fill(result));
  };

export default {
  title: "Streams of 3 events",
  method: `One stream after another is built on an array of 3 numbers, and its result awaited. RxJS uses \`lastValueFrom\`. ${WARMED}`,
  unit: "streams/s",
  contestants: Object.fromEntries(
    SHAPES.flatMap((shape) => [
      [`Headgate: ${shape.label}`, contestant(headgate, shape)],
      [`RxJS: ${shape.label}`, contestant(rxjs, shape)],
    ]),
  ),
  targets: (figures) =>
    SHAPES.map(({ label }) => ({
      ...faster(figures, `Headgate: ${label}`, `RxJS: ${label}`, 1),
      label: `${label}: Headgate ÷ RxJS`,
    })),
};
