import { UsageError } from "../errors.js";
import { parseDate } from "../parse/date.js";
import { Dialect, quote, type Unit, UNIT_NAMES, UNITS } from "../parse/dialect.js";
import { likelyUnit } from "../parse/timestamp.js";

/** The seconds that a four-digit year can spell. */
const FIRST_SECOND = -62_167_219_200n;
const LAST_SECOND = 253_402_300_799n;

/** The unit of a file that stores none, as its name or else its latest timestamp shows. */
export function guessUnit(fileName: string, latest: number): Unit | undefined {
  return UNIT_NAMES.find((unit) => fileName.endsWith(`.${unit}.gorilla`)) ?? likelyUnit(latest);
}

/** Relates an archive's timestamps to dates. */
export class Calendar {
  /** Whether the timestamps are of a size that only dates in this unit have. */
  readonly #holdsDates: boolean;

  constructor(
    readonly unit: Unit,
    latest: number,
  ) {
    this.#holdsDates = this.unit === likelyUnit(latest);
  }

  /** ISO 8601 in UTC, with every digit of the unit. Outside the years 0 to 9999, the number. */
  format(timestamp: bigint): string {
    const perSecond = UNITS.s / UNITS[this.unit];
    const seconds = floorDivide(timestamp, perSecond);
    if (seconds < FIRST_SECOND || seconds > LAST_SECOND) return String(timestamp);
    const whole = new Date(Number(seconds) * 1000).toISOString().slice(0, 19);
    if (this.unit === "s") return `${whole}Z`;
    const digits = 3 * UNIT_NAMES.indexOf(this.unit);
    return `${whole}.${String(timestamp - seconds * perSecond).padStart(digits, "0")}Z`;
  }

  /** Reads `--from` and `--to` as the first and last timestamps that lie between them. */
  range(fromText?: string, toText?: string): { from?: bigint; to?: bigint } {
    const from = fromText === undefined ? undefined : this.#nanoseconds("from", fromText);
    const to = toText === undefined ? undefined : this.#nanoseconds("to", toText);
    if (from !== undefined && to !== undefined && from > to) {
      throw new UsageError("--from is later than --to");
    }
    const step = UNITS[this.unit];
    return {
      from: from === undefined ? undefined : -floorDivide(-from, step),
      to: to === undefined ? undefined : floorDivide(to, step),
    };
  }

  #nanoseconds(option: string, text: string): bigint {
    if (/^-?\d+$/.test(text)) {
      return BigInt(text) * UNITS[(this.#holdsDates && likelyUnit(Number(text))) || this.unit];
    }
    try {
      return parseDate(text, new Dialect());
    } catch (cause) {
      const expected = "a date such as 2015-03-04T10:00:00Z, or a whole epoch number";
      throw new UsageError(`--${option} must be ${expected}, got ${quote(text)}`, { cause });
    }
  }
}

function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n);
}
