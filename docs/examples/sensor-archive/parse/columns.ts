import { InputError } from "./dialect.js";

/** The two fields of one record, still as text. */
export interface Row {
  line: number;
  timestamp: string;
  /** A JSON number is passed as it is, since no decimal convention applies to it. */
  value: string | number;
  delimiter?: string;
}

export interface Columns {
  timestamp: number;
  value: number;
}

const TIME_ALIAS = /^(time|date|date[ _]?time|time[ _]stamp|ts|epoch)$/i;

/** Finds the two fields among a CSV header's names or a JSON object's keys. */
export function findColumns(names: string[], line: number): Columns | undefined {
  const matching = (pattern: RegExp): number[] =>
    names.flatMap((name, index) => (pattern.test(name.trim()) ? [index] : []));
  const exact = matching(/^timestamp$/i);
  const times = exact.length > 0 ? exact : matching(TIME_ALIAS);
  const values = matching(/^value$/i);
  if (times.length === 0 || values.length === 0) return undefined;
  if (times.length > 1 || values.length > 1) {
    const rivals = (times.length > 1 ? times : values).map((index) => names[index]).join(" and ");
    throw new InputError(`${rivals} compete: keep one timestamp and one value`, line);
  }
  return { timestamp: times[0], value: values[0] };
}

/** Of just two columns, the value is the one that is not named as a time. */
export function pairColumns(names: string[]): Columns {
  const reversed = /^value/i.test(names[0]) || /^(time|date|ts$|epoch)/i.test(names[1]);
  return reversed ? { timestamp: 1, value: 0 } : { timestamp: 0, value: 1 };
}
