import { warn } from "../core/diagnostics/warnings.js";
import type { Block } from "./block.js";
import { type DecodeSettings, timeRange } from "./decode-block.js";
import { DecodeError } from "./errors.js";
import type { ReadSettings } from "./options.js";
import type { TimeRange } from "./time-range.js";
import type { TimeUnit } from "./types.js";
import { ceilIn, exactlyIn, floorIn, rangeIn } from "./units.js";

/** Units differ by a factor of 1,000, which dates of one era never do. */
const SUSPECT_RATIO = 100;

/**
 * The unit and the bounds of one read. Its unit is the one asked for, or else the first that it
 * meets, and it brings every block into that unit.
 */
export class Timeline {
  unit: TimeUnit | undefined;
  /** With the bounds in `unit`, or in milliseconds while there is none. */
  settings: DecodeSettings;
  readonly #asked: ReadSettings;
  #hasMetUnitless = false;

  /** @param unit - That of the input, if it is known before any block. */
  constructor(asked: ReadSettings, unit?: TimeUnit) {
    this.#asked = asked;
    this.unit = asked.unit ?? unit;
    this.settings = settingsIn(asked, this.unit);
  }

  /** A block in the unit of the read, unless it lies outside the bounds. */
  select<B extends Block>(block: B): B | undefined {
    if (!block.unit && !this.#hasMetUnitless) this.meetUnitless(() => timeRange(block));
    if (block.unit && !this.unit) this.#adopt(block.unit);
    if (!this.overlaps(block, block.unit)) return undefined;
    const { unit } = this;
    return block.unit && unit && block.unit !== unit ? converted(block, block.unit, unit) : block;
  }

  /** Whether any of a range in `unit` lies between the bounds. */
  overlaps(range: TimeRange, unit: TimeUnit | undefined): boolean {
    const { min, max } = rangeIn(range, unit, this.unit);
    return max >= this.settings.from && min <= this.settings.to;
  }

  /**
   * Takes note of timestamps that have no unit, and warns if the read may mistake them.
   *
   * @param findRange - Is called only if needed, since it decodes a block of gorilla_stream.
   */
  meetUnitless(findRange: () => [min: bigint, max: bigint]): void {
    const { unit, from, to } = this.#asked;
    this.#hasMetUnitless = true;
    if (unit) return;
    if (this.unit) return warnOfMixture(this.unit);
    if (typeof from === "bigint" && typeof to === "bigint") return;
    const [min, max] = findRange();
    const dates = [from, to].filter((bound) => typeof bound === "object");
    const suspect = dates.find((date) => isOfAnotherScale(date.getTime(), { min, max }));
    if (!suspect) return;
    const message =
      `The file stores no unit, so the bound ${suspect.toISOString()} counts as milliseconds, ` +
      `but timestamps such as ${max} seem to be in another. Pass unit to say which.`;
    warn("UNIT_UNKNOWN", message);
  }

  #adopt(unit: TimeUnit): void {
    this.unit = unit;
    this.settings = settingsIn(this.#asked, unit);
    if (this.#hasMetUnitless) warnOfMixture(unit);
  }
}

function settingsIn({ bigint, from, to }: ReadSettings, unit: TimeUnit = "ms"): DecodeSettings {
  return {
    bigint,
    from: typeof from === "bigint" ? from : ceilIn(BigInt(from.getTime()), "ms", unit),
    to: typeof to === "bigint" ? to : floorIn(BigInt(to.getTime()), "ms", unit),
  };
}

/** Zero is the same in every unit. */
function isOfAnotherScale(bound: number, { min, max }: TimeRange): boolean {
  const [size, low, high] = [bound, Number(min), Number(max)].map(Math.abs);
  const greatest = Math.max(low, high);
  const least = min > 0n || max < 0n ? Math.min(low, high) : 0;
  if (size === 0 || greatest === 0) return false;
  return size > SUSPECT_RATIO * greatest || SUSPECT_RATIO * size < least;
}

function warnOfMixture(unit: TimeUnit): void {
  const message =
    `A part of the input stores no unit, so it is taken to be in "${unit}" like the rest. ` +
    `Pass unit if that is right, or else read that part alone.`;
  warn("UNIT_UNKNOWN", message);
}

function converted<B extends Block>(block: B, from: TimeUnit, to: TimeUnit): B {
  const convert = (timestamp: bigint): bigint => {
    const result = exactlyIn(timestamp, from, to);
    if (result !== undefined) return result;
    const problem =
      `the unit "${to}" cannot hold the timestamp ${timestamp} ${from} exactly. ` +
      `Read with unit: "${from}".`;
    throw new DecodeError("UNIT_MISMATCH", block.offset, problem);
  };
  const decode: Block["decode"] = (timestamps, values) => {
    if (!block.decode(timestamps, values)) return false;
    const column = new BigInt64Array(timestamps.buffer, timestamps.byteOffset, block.count);
    for (let i = 0; i < column.length; i++) column[i] = convert(column[i]);
    return true;
  };
  return { ...block, ...rangeIn(block, from, to), unit: to, decode, decodeNumbers: undefined };
}
