import { parseDate } from "../date.js";
import { Dialect, InputError, quote } from "../dialect.js";
import { type ColumnProfile, holdsDays, isDated } from "../profile.js";
import { looksLikeCount } from "../timestamp.js";
import { findClock } from "./clock-columns.js";
import { plainName } from "./names.js";
import type { TimePattern } from "./pattern.js";
import { zonesIn } from "./zone-hints.js";

const START = /\b(start|from|begin|von)\b/;
const END = /\b(ende?|to|until|stop|bis)\b/;
const MAX_RIVALS_NAMED = 5;

/** Chooses between columns that may each hold the time, or says how to name one. */
export function chooseAmong(
  rivals: ColumnProfile[],
  columns: ColumnProfile[],
  pattern?: TimePattern,
): ColumnProfile {
  if (rivals.length === 1) return rivals[0];
  const [first, second] = rivals;
  const pairs = rivals.length === 2 && rivals.every(isDated) ? [rivals, [second, first]] : [];
  const [choice] = pairs.find(([a, b]) => isPreferred(a, b, pattern)) ?? [];
  if (choice) return choice;

  const options = rivals.slice(0, MAX_RIVALS_NAMED).map((rival) => {
    const rest = columns.slice(rival.index + 1).filter((column) => !rivals.includes(column));
    const clock = holdsDays(rival, pattern) ? Object.values(findClock(rival, rest)) : [];
    return [rival, ...clock].map(({ name }) => `--time ${quote(name)}`).join(" ");
  });
  throw new InputError(`several columns may hold the time. Pass ${options.join(" or ")}`);
}

/** A time is preferred to its date alone, UTC to another zone, and an interval's start to its end. */
function isPreferred(a: ColumnProfile, b: ColumnProfile, pattern?: TimePattern): boolean {
  const isTime = !holdsDays(a, pattern);
  if (isTime && holdsDays(b, pattern)) {
    return a.cells.every((cell, row) => cell.startsWith(b.cells[row]));
  }
  const [zone, otherZone] = [a, b].map(({ name }) =>
    zonesIn(name)
      ?.map(({ name }) => name)
      .join(),
  );
  if (zone !== otherZone) return isTime && zone === "UTC";

  const [name, otherName] = [plainName(a.name), plainName(b.name)];
  if (START.test(name) && END.test(otherName)) return isTime || a.index + 1 === b.index;
  // Each interval ends where the next one starts.
  const follows = b.cells[0] === a.cells[1] || b.cells[1] === a.cells[0];
  return follows && a.cells.length > 1 && isEarlier(a, b);
}

/** Whether one column is before another in most rows, in whichever order their dates can be read. */
function isEarlier(a: ColumnProfile, b: ColumnProfile): boolean {
  const verdicts = (["dmy", "mdy"] as const).flatMap((dates) => {
    const timeOf = (cell: string) =>
      looksLikeCount(cell) ? Number(cell) : parseDate(cell, new Dialect({ dates }));
    try {
      const earlier = a.cells.filter((cell, row) => timeOf(cell) < timeOf(b.cells[row] ?? cell));
      return earlier.length * 2 > a.cells.length;
    } catch {
      return []; // The dates are not in this order.
    }
  });
  return verdicts.length > 0 && verdicts.every(Boolean);
}
