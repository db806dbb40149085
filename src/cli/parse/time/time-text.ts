import { fullYear, monthNamed } from "../date.js";
import { InputError, quote } from "../dialect.js";
import { type Row, textAt } from "../row.js";
import { wholeDigits } from "./compact.js";

/** The date, which is put together if it is in several columns. */
export function stampOf(row: Row): string {
  const { roles, joined } = row.columns.time;
  const cells = joined?.map((index) => textAt(row, index));
  if (cells) return cells.join(" ").trim();
  if (roles.stamp !== undefined) return textAt(row, roles.stamp);
  const digits = wholeAt(row, roles.year);
  if (!/^(\d\d|\d{4})$/.test(digits)) {
    if (digits === "") return "";
    throw new InputError(`${quote(digits)} is not a whole year`);
  }
  const year = fullYear(digits);
  const dayOfYear = roles.dayOfYear ?? (roles.month === undefined ? roles.day : undefined);
  if (dayOfYear !== undefined) return `${year}-${wholeAt(row, dayOfYear).padStart(3, "0")}`;
  const [month, day] = [roles.month, roles.day].map((i) =>
    i === undefined ? "1" : wholeAt(row, i),
  );
  return `${year}-${monthNamed(month) || month}-${day}`;
}

/** The time of day, if it is not in the stamp. */
export function clockOf(row: Row): string | undefined {
  const { roles, clockDigits, clock: heading } = row.columns.time;
  const first = roles.clock ?? roles.hour;
  if (first === undefined) return heading;
  let clock = wholeAt(row, first);
  const others = [roles.minute, roles.second].flatMap((i) =>
    i === undefined ? [] : wholeAt(row, i),
  );
  if (clock === "" || others.includes("")) return "";
  if (others.length > 0) {
    clock = [clock, ...others].map((part) => part.replace(/^\d\b/, "0$&")).join(":");
  } else if (clockDigits && /^\d+$/.test(clock) && clock.length <= clockDigits) {
    clock = clock
      .padStart(clockDigits, "0")
      .padEnd(4, "0")
      .replace(/\d\d(?=\d)/g, "$&:");
  }
  if (roles.millisecond !== undefined) {
    const digits = wholeAt(row, roles.millisecond);
    if (!/^\d{1,3}$/.test(digits)) throw new InputError(`${quote(digits)} is not 0 to 999 ms`);
    clock += `.${digits.padStart(3, "0")}`;
  }
  return roles.half === undefined ? clock : `${clock} ${textAt(row, roles.half)}`;
}

function wholeAt(row: Row, index: number | undefined): string {
  return wholeDigits(textAt(row, index));
}
