import { NANOSECONDS } from "../../../gorilla/units.js";
import { dateParts, looksLikeClock, type WallTime, wallTimeOf } from "../date.js";
import { type Dialect, InputError, quote } from "../dialect.js";
import { type Row, textAt, textOf } from "../row.js";
import { inStoredUnit, looksLikeCount, nanosecondsIn, unitBySize } from "../timestamp.js";
import { parseValue } from "../value.js";
import { expandCompact, wholeDigits } from "./compact.js";
import { isSurelyInterval, startOfInterval, withoutHyphenatedEnd } from "./interval.js";
import type { TimePattern } from "./pattern.js";
import type { TimeLayout } from "./time-layout.js";
import { clockOf, stampOf } from "./time-text.js";
import { DAY } from "./zone.js";
import { ZoneReader } from "./zone-reader.js";

const MAX_WAYS_NAMED = 4;

/** Reads the time of each row of one pass, as the row's layout says. */
export class TimeReader {
  readonly #dialect: Dialect;
  readonly #pattern: TimePattern | undefined;
  readonly #zones: ZoneReader;
  /** The ways in which numbers were read. */
  readonly #ways = new Set<string>();
  #countedUnit: string | undefined;
  #hasFractions = false;
  #origin: bigint | undefined;

  constructor(dialect: Dialect, pattern: TimePattern | undefined) {
    this.#dialect = dialect;
    this.#pattern = pattern;
    this.#zones = new ZoneReader(dialect);
  }

  /**
   * A count of the dialect's unit since 1970. `filled` is the columns that have a value. Without
   * any, the time may be missing too.
   */
  read(row: Row, sensor: string, filled: readonly number[]): bigint | undefined {
    const { time: layout, names } = row.columns;
    const stamp = stampOf(row);
    const clock = clockOf(row);
    if (stamp === "") throw new InputError("the timestamp is empty");
    if (clock === "") {
      if (filled.length === 0) return undefined;
      throw new InputError("the time of day is empty");
    }
    const text = clock === undefined ? stamp : `${stamp} ${clock}`;
    const digits = row.delimiter ? this.#withoutThousands(stamp, row.delimiter) : stamp;
    const date = this.#readStamp(digits, layout, clock === undefined);
    if (typeof date === "bigint") {
      if (clock !== undefined) throw new InputError(`${quote(stamp)} is not a date`);
      return inStoredUnit(date, text, this.#dialect);
    }
    const wall = clock === undefined ? date : this.#atClock(date, clock, text, layout);
    const { zone } = layout.roles;
    const field = zone === undefined ? undefined : { column: names[zone], text: textAt(row, zone) };
    const ordered = { line: row.line, text, sensor, filled: () => filled.map((i) => names[i]) };
    const time = this.#zones.place(wall, ordered, layout.zone, field);
    return time === undefined ? undefined : inStoredUnit(time, text, this.#dialect);
  }

  checkNote(row: Row): void {
    this.#zones.checkNote(row.cells.map(textOf));
  }

  /** Ends the pass, and returns its warnings. */
  finish(): string[] {
    return this.#zones.finish();
  }

  /** What was assumed or found, in a few words. */
  describe(): string {
    const ways = [...new Set([...this.#ways, ...this.#zones.describe()])];
    const shown = ways.map((way, index) => (index < MAX_WAYS_NAMED ? way : "…"));
    return shown.slice(0, MAX_WAYS_NAMED + 1).join(", ") || "in the zone that each time gives";
  }

  /** A count such as 12,000 has the decimal mark of the counts above it, else that of the values. */
  #withoutThousands(text: string, delimiter: string): string {
    if (this.#hasFractions || this.#pattern || !/^\d+[.,]\d+$/.test(text)) return text;
    this.#hasFractions = !/^[1-9]\d{0,2}[.,]\d{3}$/.test(text);
    const isUsual = text.includes(".") && !this.#dialect.known.decimal;
    return this.#hasFractions || isUsual
      ? text
      : String(parseValue(text, this.#dialect, delimiter));
  }

  /** What a clock showed, or the nanoseconds since 1970 of a count, which has no zone. */
  #readStamp(text: string, layout: TimeLayout, isWhole: boolean): WallTime | bigint {
    if (this.#pattern) {
      const wall = this.#pattern.read(text);
      if (wall) return wall;
      const option = `--time-format ${quote(this.#pattern.text)}`;
      throw new InputError(`${quote(text)} is not a time that exists in the form of ${option}`);
    }
    if (!looksLikeCount(text)) return this.#readDate(text, text, layout, isWhole);
    const { compact } = layout;
    if (compact === undefined) return this.#readCount(text, layout);
    const expanded = expandCompact(wholeDigits(text));
    if (expanded === undefined) {
      throw new InputError(
        `${quote(text)} is not a date in the form ${compact}, as other rows are`,
      );
    }
    this.#ways.add(`read as ${compact}`);
    return this.#readDate(expanded, text, layout, false);
  }

  #readCount(text: string, { scale, origin: since, zone }: TimeLayout): bigint {
    const dialect = this.#dialect;
    const unit = dialect.given.epoch ?? (scale ? undefined : unitBySize(text, dialect));
    const { name, step } = unit ? { name: unit, step: NANOSECONDS[unit] } : scale!;
    const count = nanosecondsIn(text, step);
    if (name !== this.#countedUnit) this.#ways.add(`read as ${name} since ${since ?? "1970"}`);
    this.#countedUnit = name;
    if (!since) return count;

    // The count runs on through a change of the clocks, so only its start is in a zone.
    this.#origin ??= this.#zones.place(
      wallTimeOf(dateParts(since)!, since, dialect),
      { line: 1, text: since, sensor: "", filled: () => [since] },
      zone,
    );
    return this.#origin! + count;
  }

  /** `shown` is the field as the user knows it. */
  #readDate(text: string, shown: string, layout: TimeLayout, mayBeInterval: boolean): WallTime {
    const start = mayBeInterval && layout.hasIntervals ? withoutHyphenatedEnd(text) : text;
    const parts = dateParts(start) ?? dateParts(startOfInterval(start) ?? "");
    if (!parts) throw notATimestamp(shown);
    if (parts.sign === "-" && !parts.second && isSurelyInterval(start)) {
      throw new InputError(`${quote(shown)} is an interval, but the rows above it have offsets`);
    }
    return wallTimeOf(parts, shown, this.#dialect, layout.order);
  }

  #atClock(date: WallTime, clock: string, text: string, layout: TimeLayout): WallTime {
    if (date.seconds % DAY !== 0 || date.nanoseconds !== 0) {
      throw new InputError(
        `${quote(text)} has two times of day. Name the right columns with --time`,
      );
    }
    const time = this.#readDate(`1970-01-01 ${clock}`, text, layout, true);
    return {
      ...time,
      seconds: date.seconds + time.seconds,
      offset: time.offset ?? date.offset,
      zoneName: time.zoneName ?? date.zoneName,
    };
  }
}

function notATimestamp(text: string): InputError {
  const advice = looksLikeClock(text)
    ? "It has no date. Name a column of dates as well with --time, or pass --time-format to count from 1970"
    : "If it is one, pass --time-format with its pattern, in letters such as yyyy, MM, dd, HH and mm";
  return new InputError(`${quote(text)} is not a timestamp. ${advice}`);
}
