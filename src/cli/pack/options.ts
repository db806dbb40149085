import { TIME_UNITS } from "../../gorilla/units.js";
import { choose, readArguments, TEXT, TEXTS } from "../arguments.js";
import { UsageError } from "../errors.js";
import { type GivenConventions, quote } from "../parse/dialect.js";
import type { Selection } from "../parse/profile.js";
import { TimePattern } from "../parse/time/pattern.js";
import { zoneNamed } from "../parse/time/zone.js";

export interface PackOptions {
  help?: boolean;
  quiet?: boolean;
  inputs: readonly string[];
  out?: string;
  selection: Selection;
  conventions: GivenConventions;
}

export function optionsHelp(defaultOut: string): string {
  return `  --out DIR              where to write (default: ${defaultOut})
  --time COLUMN          the column that holds the time; repeat it for a time in several
  --series COLUMN        the column that holds the sensors' names; repeat it to join several with /
  --value COLUMN         a column of values to keep; may be repeated
  --time-format PATTERN  how the time is written, in Unicode's letters, such as yyyyMMddHH
  --zone ZONE            the zone of times that have none, such as +01:00 or Europe/Berlin
  --dates dmy|mdy        whether 03/04/2015 is in April or in March
  --decimal point|comma  whether 1,234 is over a thousand or just over one
  --epoch s|ms|us|ns     the unit of timestamps that are numbers in the input
  --unit s|ms|us|ns      the unit in which to store timestamps (default: the coarsest exact one)
  --skip N               the number of lines to ignore at the top, under 100,000
  --gap TEXT             a mark for a missing value, such as -9999; may be repeated
  -q, --quiet            show no progress
  -h, --help             show this text

The options apply to every input. A COLUMN is a name in any letter case, or a number from 1.
Most files need no option, and an error names the one to pass.`;
}

export function readPackOptions(args: string[]): PackOptions {
  const { values, positionals } = readArguments(withNegativesJoined(args), {
    out: TEXT,
    time: TEXTS,
    series: TEXTS,
    value: TEXTS,
    dates: TEXT,
    decimal: TEXT,
    epoch: TEXT,
    "time-format": TEXT,
    zone: TEXT,
    unit: TEXT,
    skip: TEXT,
    gap: TEXTS,
  });
  return {
    help: values.help,
    quiet: values.quiet,
    inputs: positionals,
    out: values.out,
    selection: {
      time: values.time,
      series: values.series,
      values: values.value,
      skip: lineCount(values.skip),
    },
    conventions: {
      dates: choose("dates", values.dates, ["dmy", "mdy"]),
      decimal: choose("decimal", values.decimal, ["point", "comma"]),
      epoch: choose("epoch", values.epoch, TIME_UNITS),
      unit: choose("unit", values.unit, TIME_UNITS),
      timeFormat: checkedPattern(values["time-format"], values.epoch),
      zone: checkedZone(values.zone),
      gaps: values.gap,
    },
  };
}

/** `parseArgs` would take the values in `--zone -05:00` and `--gap -9999` for options. */
function withNegativesJoined(args: readonly string[]): string[] {
  const joined: string[] = [];
  for (const arg of args) {
    const isValue = /^--(zone|gap)$/.test(joined.at(-1) ?? "") && /^-(?!-?[a-z])/i.test(arg);
    joined.push(isValue ? `${joined.pop()}=${arg}` : arg);
  }
  return joined;
}

function lineCount(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d{1,5}$/.test(text)) return Number(text);
  throw new UsageError(`--skip must be a number of lines under 100,000, got ${quote(text)}`);
}

function checkedZone(name: string | undefined): string | undefined {
  if (name === undefined || zoneNamed(name)) return name;
  throw new UsageError(
    `--zone must be an offset such as +01:00 or an IANA name such as Europe/Berlin, got ${quote(name)}`,
  );
}

function checkedPattern(text: string | undefined, epoch: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  if (epoch) throw new UsageError("--time-format and --epoch cannot both say how to read the time");
  try {
    return new TimePattern(text).text;
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new UsageError(`--time-format ${quote(text)}: ${cause.message}`, { cause });
  }
}
