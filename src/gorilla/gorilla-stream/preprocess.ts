import type { BlockSummary } from "../block.js";
import type { WriteSettings } from "../options.js";
import type { Words } from "../words.js";
import { FLAGS } from "./header.js";

/** Above this, a power of ten is no finite double. */
export const MAX_SCALE = 308;
/** The library holds a power of ten in 64 bits, and so goes no higher. */
const MAX_WRITTEN_SCALE = 18;
/** The scales that the library chooses among. */
const AUTOMATIC_SCALES = [0, 1, 2, 3, 4, 5, 6];

/** How stored values differ from the true ones: the library's VictoriaMetrics option. */
export interface Preprocessing {
  readonly flags: number;
  readonly scale: number;
}

export function floatsOf(column: Words): Float64Array {
  return new Float64Array(column.buffer, column.byteOffset, column.length / 2);
}

/** Turns stored values into the true ones, in place. */
export function restore(values: Float64Array, { flags, scale }: Preprocessing): void {
  if (!(flags & FLAGS.preprocessed)) return;
  if (scale > 0) {
    const power = powerOfTen(scale);
    for (let i = 0; i < values.length; i++) values[i] /= power;
  }
  if (flags & FLAGS.counter) for (let i = 1; i < values.length; i++) values[i] += values[i - 1];
}

/** The first preprocessing from which every value comes back, or none. */
export function preprocess(
  values: Float64Array,
  settings: WriteSettings,
): Preprocessing & { stored: Float64Array } {
  for (const candidate of candidates(settings)) {
    if (candidate.flags === FLAGS.preprocessed && candidate.scale === 0) {
      if (values.every(Number.isInteger)) break;
    } else if (survives(values.subarray(0, 32), candidate) && survives(values, candidate)) {
      return { ...candidate, stored: store(values, candidate) };
    }
  }
  return { flags: 0, scale: 0, stored: values };
}

export function codecNames(flags: number): BlockSummary["codecs"] {
  const coding = flags & FLAGS.chimp128 ? "chimp128" : flags & FLAGS.chimp ? "chimp" : "gorilla";
  const step = flags & FLAGS.counter ? "counter+" : "scaled+";
  const name = flags & FLAGS.preprocessed ? step + coding : coding;
  return { timestamps: { name: "gorilla" }, values: { name } };
}

function candidates({ codec, decimals, counter }: WriteSettings): Preprocessing[] {
  if (codec === "gorilla") return [];
  const hinted = decimals !== undefined && decimals <= MAX_WRITTEN_SCALE ? [decimals] : [];
  const scales = [...new Set([...AUTOMATIC_SCALES, ...hinted])];
  const modes = [...(counter ? [FLAGS.preprocessed | FLAGS.counter] : []), FLAGS.preprocessed];
  return modes.flatMap((flags) => scales.map((scale) => ({ flags, scale })));
}

function store(values: Float64Array, { flags, scale }: Preprocessing): Float64Array {
  const power = powerOfTen(scale);
  const differences = (flags & FLAGS.counter) !== 0;
  return values.map((value, i) =>
    Math.round((differences && i > 0 ? value - values[i - 1] : value) * power),
  );
}

function survives(values: Float64Array, preprocessing: Preprocessing): boolean {
  const restored = store(values, preprocessing);
  restore(restored, preprocessing);
  return restored.every((value, i) => Object.is(value, values[i]));
}

/** Parsing rounds correctly, which `**` need not. */
function powerOfTen(exponent: number): number {
  return Number(`1e${exponent}`);
}
