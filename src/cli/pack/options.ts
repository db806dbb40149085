import { choose, readArguments, TEXT, TEXTS } from "../arguments.js";
import type { Selection } from "../parse/columns.js";
import { type Conventions, UNIT_NAMES } from "../parse/dialect.js";

export interface PackOptions {
  help?: boolean;
  quiet?: boolean;
  inputs: readonly string[];
  out?: string;
  selection: Selection;
  conventions: Conventions;
}

export function optionsHelp(defaultOut: string): string {
  return `  --out DIR              where to write (default: ${defaultOut})
  --series COLUMN        the column that holds the sensors' names
  --value COLUMN         a column of values to keep; may be repeated
  --dates dmy|mdy        whether 03/04/2015 is in April or in March
  --decimal point|comma  whether 1,234 is over a thousand or just over one
  --epoch s|ms|us|ns     the unit of timestamps that are numbers
  -q, --quiet            show no progress
  -h, --help             show this text

--dates, --decimal and --epoch are needed only where a file leaves the matter open.`;
}

export function readPackOptions(args: string[]): PackOptions {
  const { values, positionals } = readArguments(args, {
    out: TEXT,
    series: TEXT,
    value: TEXTS,
    dates: TEXT,
    decimal: TEXT,
    epoch: TEXT,
  });
  return {
    help: values.help,
    quiet: values.quiet,
    inputs: positionals,
    out: values.out,
    selection: { series: values.series, values: values.value },
    conventions: {
      dates: choose("dates", values.dates, ["dmy", "mdy"]),
      decimal: choose("decimal", values.decimal, ["point", "comma"]),
      epoch: choose("epoch", values.epoch, UNIT_NAMES),
    },
  };
}
