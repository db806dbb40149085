import type { TimeUnit } from "../../../gorilla/types.js";
import { NANOSECONDS } from "../../../gorilla/units.js";
import { dateParts } from "../date.js";
import { InputError, quote } from "../dialect.js";
import type { ColumnProfile, TableSample } from "../profile.js";
import { likelyUnit, looksLikeCount } from "../timestamp.js";
import { compactPattern, doubtfulPattern, isCompactDate } from "./compact.js";
import { plainName } from "./names.js";

/** What a time that is a number means, as far as the top of its table shows. */
export interface NumberMeaning {
  /** The pattern of numbers that spell dates. */
  compact?: string;
  scale?: CountScale;
  /** The date from which numbers count, as in "days since 1900-01-01". */
  origin?: string;
}

/** What numbers count, as a heading says. */
interface CountScale {
  name: string;
  /** In nanoseconds. */
  step: bigint;
}

const SCALES: [RegExp, CountScale][] = [
  [/^(ns|nanos|nanoseconds?)$/, { name: "ns", step: NANOSECONDS.ns }],
  [/^([uµμ]s|usecs?|micros|microseconds?)$/, { name: "us", step: NANOSECONDS.us }],
  [/^(ms|msecs?|millis|milliseconds?)$/, { name: "ms", step: NANOSECONDS.ms }],
  [/^(s|secs?|seconds?)$/, { name: "s", step: NANOSECONDS.s }],
  [/^(mins?|minutes?)$/, { name: "minutes", step: 60n * NANOSECONDS.s }],
  [/^(h|hrs?|hours?)$/, { name: "hours", step: 3600n * NANOSECONDS.s }],
  [/^(d|days?|doy)$/, { name: "days", step: 86_400n * NANOSECONDS.s }],
];
const MAX_LABEL = 200;
const SINCE = /[ _]since[ _](?=\d)/i;
const START = /^\W{0,3}start(?:ed)?(?:[ _]?(?:time|date|at))?\s?[:=]?\s(.+)$/i;

/** `epoch` is the option, which says that the numbers are counts, and of what. */
export function meaningOfNumbers(
  column: ColumnProfile,
  above: TableSample["above"],
  epoch: TimeUnit | undefined,
): NumberMeaning {
  const labels = column.labels.map((label) => label.slice(0, MAX_LABEL));
  const numbers = column.cells.filter(looksLikeCount);
  const scale = labels.map((label) => scaleIn(label.split(SINCE)[0])).find(Boolean);
  const origin = labels.map(originIn).find(Boolean);
  if (epoch || origin || numbers.length === 0) return { scale, origin };

  const compact = patternOfDates(column, numbers, scale);
  if (compact) return { compact };
  const [first] = numbers;
  const bySize = likelyUnit(Number(first.replace(",", ".")));
  if (!bySize) return { scale, origin: column.kind === "number" ? startIn(above) : undefined };
  // In the heading's unit, a number that is too large would be thousands of years away.
  if (!scale || scale.step > NANOSECONDS[bySize]) return {};
  if (scale.step === NANOSECONDS[bySize]) return { scale };
  throw new InputError(
    `${quote(first)} is ambiguous: its heading says ${scale.name}, but it is a date as a count ` +
      `of ${bySize}. Pass the right unit as --epoch`,
  );
}

/** The pattern of numbers that are surely dates. It refuses those that may be. */
function patternOfDates(
  { name, labels, kind }: ColumnProfile,
  numbers: string[],
  scale: CountScale | undefined,
): string | undefined {
  // A column named "day" or "hour" may hold dates as well as counts.
  if ((scale && scale.step <= NANOSECONDS.s) || /epoch|unix/i.test(name)) return undefined;
  if (kind === "compact") return compactPattern(numbers.find(isCompactDate)!);
  const pattern = scale ? undefined : doubtfulPattern(numbers);
  if (pattern === "yyyy" && /^(date|datum|years?)$/.test(plainName(name))) return pattern;
  if (pattern) {
    throw new InputError(
      `${quote(numbers[0])} is ambiguous. If it is a date, pass --time-format ${pattern}. ` +
        `Only if it counts s, ms, us or ns, pass that unit as --epoch`,
    );
  }
  if (kind !== "number" || !/\b(weeks?|months?|years?)\b/i.test(labels.join(" "))) return undefined;
  throw new InputError(`the column ${quote(name)} counts weeks, months or years. Write dates`);
}

function scaleIn(label: string): CountScale | undefined {
  const spaced = label.replace(/(?<=\p{Ll})(?=\p{Lu}\p{Ll})/gu, " ").toLowerCase();
  // "t/s" is a unit, but "d/m/y h:m:s" is a pattern.
  if (/[:/]/.test(spaced.replace(/^(t|time) ?\//, ""))) return undefined;
  const words: string[] = spaced.match(/\p{L}+/gu) ?? [];
  return words.map((word) => SCALES.find(([form]) => form.test(word))?.[1]).findLast(Boolean);
}

function originIn(label: string): string | undefined {
  const [, since] = label.split(SINCE);
  const origin = since?.replace(/[)\]]$/, "").replace(/^\d{4}$/, "$&-01-01");
  if (origin === undefined || dateParts(origin)) return origin;
  throw new InputError(`the heading ${quote(label)} counts from a date that cannot be read`);
}

/** The date in a line such as "Start time: 2024-03-14 10:00". */
function startIn(above: TableSample["above"]): string | undefined {
  const texts = above.map((cells) => START.exec(cells.join(" ").slice(0, MAX_LABEL))?.[1]);
  return texts.find((text) => text && dateParts(text));
}
