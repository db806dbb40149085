import type { TimeUnit } from "../../gorilla/types.js";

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

/** The ways of writing that differ between files, each named as its command-line option. */
export interface Conventions {
  dates?: "dmy" | "mdy";
  decimal?: "point" | "comma";
  epoch?: TimeUnit;
}

/** What the user says of every input. No row can overrule it. */
export interface GivenConventions extends Conventions {
  timeFormat?: string;
  zone?: string;
  /** The unit in which timestamps are stored. */
  unit?: TimeUnit;
  /** Further ways of writing that there was no reading. */
  gaps?: readonly string[];
}

/** What is known of how one file is written. Its rows add to it: 14/03 settles what 04/03 means. */
export class Dialect {
  readonly known: Conventions;
  /**
   * The unit given, else the coarsest that holds every timestamp so far exactly. A pass in which it
   * changes is repeated, so the last pass has one unit from its first page on.
   */
  unit: TimeUnit;
  /** Whether a row has shown that 14/03/24 is not in 2014. */
  isYearLast = false;
  isNewestFirst = false;
  /** Whether a value has been written with its unit. */
  hasUnits = false;
  encoding: "utf-8" | "windows-1252" = "utf-8";

  constructor(readonly given: GivenConventions = {}) {
    this.known = { ...given };
    this.unit = given.unit ?? "s";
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
