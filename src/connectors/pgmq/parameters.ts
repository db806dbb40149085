import { HeadgateError } from "../../core/helpers/errors.js";
import { checkInteger, describe, invalidOption } from "../../core/helpers/options.js";

// Values travel as text and are cast in SQL, so no client's own encoding or overload guess applies.

export const MAX_INT = 2 ** 31 - 1;
const MAX_ID = 2n ** 63n - 1n;

/** The server takes more, but folds capitals, and other characters break some of its functions. */
export function checkQueue(queue: string, maxLength = 47): string {
  if (typeof queue === "string" && queue.length <= maxLength && /^[a-z0-9_]+$/.test(queue)) {
    return queue;
  }
  throw invalidOption("The queue name", `1 to ${maxLength} of a-z, 0-9 and _`, queue);
}

export function checkCount(name: string, count: number): number {
  return checkInteger(name, count, 1, MAX_INT);
}

/** Rounds up, so that nothing happens sooner than was asked. */
export function toSeconds(name: string, milliseconds: number, min = 0): number {
  const max = MAX_INT * 1000;
  if (typeof milliseconds === "number" && milliseconds >= min && milliseconds <= max) {
    return Math.ceil(milliseconds / 1000);
  }
  throw invalidOption(name, `from ${min} to ${max} milliseconds`, milliseconds);
}

/** A delay or a date as the third parameter: its SQL, which picks the overload, and its value. */
export function toMoment(name: string, moment: number | Date): [sql: string, value: unknown] {
  if (!(moment instanceof Date)) return ["$3::int", toSeconds(name, moment)];
  if (Number.isNaN(moment.getTime())) throw invalidOption(name, "a valid date", String(moment));
  return ["$3::text::timestamptz", moment.toISOString()];
}

export function toIdArray(ids: string | readonly string[]): string {
  const all: readonly string[] = Array.isArray(ids) ? ids : [ids];
  for (const id of all) {
    if (typeof id !== "string" || !/^\d{1,19}$/.test(id) || BigInt(id) > MAX_ID) {
      throw invalidOption("A message id", "a 64-bit integer as a string", id);
    }
  }
  return `{${all.join()}}`;
}

export function toJson(name: string, value: unknown): string {
  let json: string | undefined;
  try {
    json = JSON.stringify(value);
  } catch (cause) {
    throw new HeadgateError("INVALID_OPTION", `${name} has no JSON form: ${String(cause)}`, {
      cause,
    });
  }
  if (json !== undefined) return json;
  throw new HeadgateError("INVALID_OPTION", `${name} has no JSON form, got ${describe(value)}`);
}

export function toHeadersJson(headers: unknown): string {
  if (headers === undefined || headers === null) return "null";
  if (typeof headers === "object" && !Array.isArray(headers)) return toJson("headers", headers);
  throw invalidOption("headers", "an object", headers);
}
