import type { TimeUnit } from "../../gorilla/types.js";
import { ceilIn, floorIn, NANOSECONDS, TIME_UNITS } from "../../gorilla/units.js";
import { UsageError } from "../errors.js";
import { isoTime } from "../iso-time.js";
import { parseDate } from "../parse/date.js";
import { Dialect, quote } from "../parse/dialect.js";
import { likelyUnit } from "../parse/timestamp.js";

/** The unit of a file that stores none, as its name or else its latest timestamp shows. */
export function guessUnit(fileName: string, latest: number): TimeUnit | undefined {
  return TIME_UNITS.find((unit) => fileName.endsWith(`.${unit}.gorilla`)) ?? likelyUnit(latest);
}

/** Relates an archive's timestamps to dates. */
export class Calendar {
  /** Whether the timestamps are of a size that only dates in this unit have. */
  readonly #holdsDates: boolean;

  constructor(
    readonly unit: TimeUnit,
    latest: number,
  ) {
    this.#holdsDates = this.unit === likelyUnit(latest);
  }

  format(timestamp: bigint): string {
    return isoTime(timestamp, this.unit);
  }

  /** Reads `--from` and `--to` as the first and last timestamps that lie between them. */
  range(fromText?: string, toText?: string): { from?: bigint; to?: bigint } {
    const from = fromText === undefined ? undefined : this.#nanoseconds("from", fromText);
    const to = toText === undefined ? undefined : this.#nanoseconds("to", toText);
    if (from !== undefined && to !== undefined && from > to) {
      throw new UsageError("--from is later than --to");
    }
    return {
      from: from === undefined ? undefined : ceilIn(from, "ns", this.unit),
      to: to === undefined ? undefined : floorIn(to, "ns", this.unit),
    };
  }

  #nanoseconds(option: string, text: string): bigint {
    if (/^-?\d+$/.test(text)) {
      return (
        BigInt(text) * NANOSECONDS[(this.#holdsDates && likelyUnit(Number(text))) || this.unit]
      );
    }
    try {
      return parseDate(text, new Dialect());
    } catch (cause) {
      const expected = "a date such as 2015-03-04T10:00:00Z, or a whole epoch number";
      throw new UsageError(`--${option} must be ${expected}, got ${quote(text)}`, { cause });
    }
  }
}
