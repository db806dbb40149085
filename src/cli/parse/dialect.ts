/** A fault in an input, worded for the person who can fix it. */
export class InputError extends Error {
  constructor(
    message: string,
    public line?: number,
  ) {
    super(message);
  }
}

/** A field that cannot be read until more is known about its file. */
export class UndecidedField extends InputError {}

/** Each unit of time, in nanoseconds. */
export const UNITS = { s: 1_000_000_000n, ms: 1_000_000n, us: 1000n, ns: 1n };
export type Unit = keyof typeof UNITS;
export const UNIT_NAMES: readonly Unit[] = ["s", "ms", "us", "ns"];

/** The ways of writing that differ between files, each named as its command-line option. */
export interface Conventions {
  dates?: "dmy" | "mdy";
  decimal?: "point" | "comma";
  epoch?: Unit;
}

/** What is known of how one file is written. Its rows add to it: 14/03 settles what 04/03 means. */
export class Dialect {
  readonly known: Conventions;
  /** The coarsest unit that holds every timestamp so far exactly. */
  unit: Unit = "s";
  encoding: "utf-8" | "windows-1252" = "utf-8";

  constructor(readonly given: Conventions = {}) {
    this.known = { ...given };
  }

  /** Records what the field `text` shows, and refuses a file that contradicts itself. */
  learn<K extends keyof Conventions>(name: K, shown: Conventions[K], text: string): void {
    const known = (this.known[name] ??= shown);
    if (known === shown) return;
    const origin = this.given[name] ? "the option says" : "other rows need";
    throw new InputError(`${quote(text)} needs --${name} ${shown}, but ${origin} ${known}`);
  }
}

/** Shows a field in a message, shortened and with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
