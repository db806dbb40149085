import { dateParts, looksLikeClock, MAX_DATE_LENGTH } from "../date.js";

const SEPARATOR = / (?:-|to|bis) | ?[–—] ?|(?<=:\d\d:\d\d)-(?=\d\d?:\d\d:\d\d$)|\/(?=\d{4}-)/;
/** Both the interval 04:00-05:00 and four o'clock in New York. */
const HYPHENATED = /(?<![\d:t])(\d\d?):(\d\d)-(\d\d?):(\d\d)$/i;
const MINUTES_A_DAY = 1440;

/** The start of "14.03.2024 13:00 - 13:15", or of two dates with a dash between them. */
export function startOfInterval(text: string): string | undefined {
  const [start, end, more] = text.length > 2 * MAX_DATE_LENGTH ? [] : text.split(SEPARATOR);
  const first = end === undefined || more !== undefined ? undefined : dateParts(start);
  if (!first) return undefined;
  const last = first.hour && looksLikeClock(end) ? dateParts(`2000-01-01 ${end}`) : dateParts(end);
  if (!last || (last.half && !first.half)) return undefined;
  if (first.utc || first.sign || first.zone) return start;
  // A zone at the end holds for both.
  return start + end.slice(/^.*?:\d\d[\d:.,]*(?: ?[ap]m)?|.*/i.exec(end)![0].length);
}

/** Whether a field ends in 13:00-13:15, where no zone has the offset that the end would be. */
export function isSurelyInterval(text: string): boolean {
  const end = spanOf(text)?.end;
  return end !== undefined && (end > 12 * 60 || end % 30 !== 0);
}

/** Whether a column's hyphens join a start and an end. An offset does not move with the time. */
export function holdsIntervals(cells: readonly string[], hasDates: boolean): boolean {
  const spans = cells.flatMap((cell) => spanOf(cell) ?? []);
  if (spans.length === 0) return false;
  const lengths = spans.map(({ start, end }) => (end - start + MINUTES_A_DAY) % MINUTES_A_DAY);
  const moves = spans.some(({ start }) => start !== spans[0].start);
  return (
    cells.some(isSurelyInterval) ||
    (moves && lengths.every((length) => length === lengths[0])) ||
    (!hasDates && spans.every(({ start, end }) => start < end) && !(moves && isOneEnd(spans)))
  );
}

export function withoutHyphenatedEnd(text: string): string {
  return text.replace(HYPHENATED, "$1:$2");
}

function isOneEnd(spans: { end: number }[]): boolean {
  return spans.every(({ end }) => end === spans[0].end);
}

function spanOf(text: string): { start: number; end: number } | undefined {
  const match = HYPHENATED.exec(text);
  const minutesAt = (group: number) => Number(match![group]) * 60 + Number(match![group + 1]);
  return match ? { start: minutesAt(1), end: minutesAt(3) } : undefined;
}
