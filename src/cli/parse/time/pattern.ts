import type { DateTime, TokenParser } from "luxon";
import { LAST_SHORT_YEAR, MAX_DATE_LENGTH, type WallTime } from "../date.js";
import { quote } from "../dialect.js";
import { luxon } from "./luxon.js";

/** Unicode's fields, and Luxon's where it spells them differently. */
const FIELDS: [unicode: RegExp, luxon?: string][] = [
  [/^(yy|yyyy|M{1,4}|L{1,4}|dd?|HH?|hh?|mm?|ss?|a|EEEE)$/],
  [/^(y|u|uuuu)$/, "yyyy"],
  [/^DD?$/, "o"],
  [/^DDD$/, "ooo"],
  [/^E{1,3}$/, "EEE"],
  [/^S{1,9}$/, "u"],
  [/^(XXX|xxx|ZZZZZ)$/, "ZZ"],
  [/^(XX?|xx?|Z{1,3})$/, "ZZZ"],
];
/** Slips that would otherwise give a wrong time. Each tests the letters that a pattern uses. */
const SLIPS: [RegExp, string][] = [
  [/^(?=.*D)(?=.*[ML])/, "D is the day of the year. Write dd for the day of the month"],
  [/^(?=.*m)(?!.*[Hh])(?=.*[yu])/, "mm is the minute. Write MM for the month"],
  [/^(?=.*h)(?!.*a)/, "hh needs a, for AM or PM. Write HH for the hours 0 to 24"],
  [/^(?=.*H)(?=.*a)/, "HH is the hours 0 to 24. Write hh with AM or PM"],
  [/^(?=.*[MLdDE])(?!.*[yu])/, "a date needs its year, yyyy"],
  [/^(?=.*d)(?!.*[ML])/, "dd needs its month, MM"],
  [/^(?=.*S)(?!.*s)/, "S is a fraction of a second. Write ss for the seconds"],
  [/(.).*\1/, "it has a field twice. MM is the month, and mm the minute"],
  [/^$/, "it has no field"],
];
const TOKEN = /'[^']*'|([a-zA-Z])\1*/g;
const OPTIONS = { locale: "en-US", zone: "utc", setZone: true };

/** A `--time-format`. One without a date reads times on 1 January 1970. */
export class TimePattern {
  readonly text: string;
  readonly hasClock: boolean;
  readonly #hasOffset: boolean;
  readonly #prefix: string;
  readonly #parser: TokenParser;
  readonly #luxon = luxon();
  /** Finds the digits of a fraction, of which Luxon keeps only three. */
  readonly #fields: RegExp | undefined;

  /** @throws A RangeError that says what is wrong with the pattern. */
  constructor(text: string) {
    let letters = "";
    const format = text.replace(TOKEN, (token, letter?: string) => {
      letters += letter ?? "";
      return letter ? translate(token) : token;
    });
    const slip = SLIPS.find(([test]) => test.test(letters));
    if (slip) throw new RangeError(slip[1]);

    this.text = text;
    this.hasClock = /[Hhms]/.test(letters);
    this.#hasOffset = /[XxZ]/.test(letters);
    this.#prefix = /[yu]/.test(letters) ? "" : "1970 1 1 ";
    const whole = (this.#prefix && "yyyy M d ") + format;
    const { DateTime, Settings } = this.#luxon;
    Settings.twoDigitCutoffYear = LAST_SHORT_YEAR;
    this.#parser = DateTime.buildFormatParser(whole, OPTIONS);
    if (letters.includes("S")) this.#fields = DateTime.fromFormatExplain("", whole, OPTIONS).regex;
  }

  /** The time, or undefined if the text does not match or is no time that exists. */
  read(text: string): WallTime | undefined {
    if (text.length > MAX_DATE_LENGTH) return undefined;
    const spaced = this.#prefix + text.replace(/\s+/g, " ");
    const plain = this.#hasOffset ? spaced.replace(/(?<=[\d ])Z\b/, "+00") : spaced;
    const time = this.#luxon.DateTime.fromFormatParser(plain, this.#parser, OPTIONS);
    if (!time.isValid) return undefined;
    const offset = time.offset * 60;
    return {
      seconds: Math.floor(time.toSeconds()) + offset,
      nanoseconds: this.#nanosecondsOf(plain, time),
      hasClock: this.hasClock,
      offset: this.#hasOffset ? offset : undefined,
    };
  }

  /** Only a year and a fraction have over three digits. */
  #nanosecondsOf(text: string, { year, millisecond }: DateTime): number {
    const fields = this.#fields?.exec(text)?.slice(1) ?? [];
    const long = fields.filter((field) => /^\d{4,9}$/.test(field));
    const yearAt = long.findIndex((field) => Number(field) === year);
    const fraction = long.find(
      (field, index) => index !== yearAt && Number(field.slice(0, 3)) === millisecond,
    );
    return fraction ? Number(fraction.padEnd(9, "0")) : millisecond * 1e6;
  }
}

function translate(token: string): string {
  const field = FIELDS.find(([unicode]) => unicode.test(token));
  if (field) return field[1] ?? token;
  throw new RangeError(
    `${quote(token)} is not a field. Write yyyy, MM, dd, HH, mm and ss, and other letters in quotes, as in 'T'`,
  );
}
