import type { IANAZone } from "luxon";
import { luxon } from "./luxon.js";

/** Relates what a clock shows to UTC. Times and offsets are in seconds. */
export interface ClockZone {
  /** As `--zone` takes it. */
  readonly name: string;
  readonly isFixed: boolean;
  /** One offset, or none in a skipped hour, or two in a repeated one: the earlier time's first. */
  offsetsAt(wall: number): readonly number[];
}

export const DAY = 86_400;
const MAX_DAYS_KEPT = 20_000;
const OFFSET = /^(?:utc|gmt)? ?([+-]) ?(\d\d?)(?::?([0-5]\d)|(\.\d\d?))?$/i;
/** The runtime knows other short names, but takes BST for Bangladesh and PST for all the year. */
const SHORT_NAME = /^(?!(?:[cewm]et|[emh]st|prc|ro[ck]|uct)$)[a-z]{3}$/i;

export function fixedZone(offset: number): ClockZone {
  const offsets = [offset];
  const clock = new Date(Math.abs(offset) * 1000).toISOString().slice(11, 16);
  const name = offset === 0 ? "UTC" : `${offset < 0 ? "-" : "+"}${clock}`;
  return { name, isFixed: true, offsetsAt: () => offsets };
}

export const UTC = fixedZone(0);

/** The zone of an offset such as +01:00 or UTC-5, or of an IANA name. */
export function zoneNamed(name: string): ClockZone | undefined {
  if (/^(z|utc|gmt)$/i.test(name)) return UTC;
  const [, sign, hours, minutes = 0, fraction = 0] = OFFSET.exec(name.replace("−", "-")) ?? [];
  if (sign) {
    const size = Math.round((Number(hours) + Number(fraction)) * 60 + Number(minutes)) * 60;
    return size > 14 * 3600 ? undefined : fixedZone(sign === "-" ? -size : size);
  }
  if (!/^[a-z]/i.test(name) || SHORT_NAME.test(name)) return undefined;
  const rules = new (luxon().IANAZone)(name);
  return rules.isValid ? new RegionalZone(rules) : undefined;
}

/** The offsets around one day, and the first second of the later one. */
interface OffsetChange {
  before: number;
  after: number;
  at: number;
}

/** A look-up in the zone's rules takes longer than the rest of a row, so each day is kept. */
class RegionalZone implements ClockZone {
  readonly name: string;
  readonly isFixed = false;
  readonly #rules: IANAZone;
  readonly #days = new Map<number, OffsetChange>();

  constructor(rules: IANAZone) {
    this.#rules = rules;
    this.name = rules.name;
  }

  offsetsAt(wall: number): number[] {
    const { before, after, at } = this.#changeAround(Math.floor(wall / DAY));
    const offsets = wall - before < at ? [before] : [];
    if (wall - after >= at) offsets.push(after);
    return offsets;
  }

  #changeAround(day: number): OffsetChange {
    let change = this.#days.get(day);
    if (change) return change;
    if (this.#days.size === MAX_DAYS_KEPT) this.#days.clear();
    change = this.#findChange((day - 1) * DAY, (day + 2) * DAY);
    this.#days.set(day, change);
    return change;
  }

  #findChange(from: number, to: number): OffsetChange {
    const offsetAt = (time: number): number => Math.round(this.#rules.offset(time * 1000) * 60);
    const [before, after] = [offsetAt(from), offsetAt(to)];
    while (before !== after && to - from > 1) {
      const middle = Math.floor((from + to) / 2);
      if (offsetAt(middle) === before) from = middle;
      else to = middle;
    }
    return { before, after, at: to };
  }
}
