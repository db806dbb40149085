import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { type Conventions, UNIT_NAMES } from "./parse/dialect.js";

export const USAGE = `Usage: npm start -- [options] [FILE_OR_URL...]

Archives each timestamp,value CSV or NDJSON input as a Gorilla file, and verifies it.
Without inputs it runs on generated sensor data.

  --out DIR              where to write (default: .cache/sensor-archive in the project)
  --dates dmy|mdy        whether 03/04/2015 is in April or in March
  --decimal point|comma  whether 1,234 is over a thousand or just over one
  --epoch s|ms|us|ns     the unit of timestamps that are numbers
  -h, --help             show this text

--dates, --decimal and --epoch are needed only where a file leaves the matter open.`;

const DEFAULT_OUT = fileURLToPath(new URL("../../../.cache/sensor-archive", import.meta.url));

export interface Options {
  help: boolean;
  inputs: string[];
  cwd: string;
  out: string;
  conventions: Conventions;
}

export function readOptions(args: string[]): Options {
  const text = { type: "string" } as const;
  const help = { type: "boolean", short: "h" } as const;
  const { values, positionals } = parseArgs({
    args,
    options: { out: text, dates: text, decimal: text, epoch: text, help },
    allowPositionals: true,
  });
  // npm runs scripts in the project's root, and keeps the user's folder in INIT_CWD.
  const cwd = process.env.INIT_CWD ?? process.cwd();
  return {
    help: values.help ?? false,
    inputs: positionals,
    cwd,
    out: resolve(cwd, values.out ?? DEFAULT_OUT),
    conventions: {
      dates: choose("dates", values.dates, ["dmy", "mdy"]),
      decimal: choose("decimal", values.decimal, ["point", "comma"]),
      epoch: choose("epoch", values.epoch, UNIT_NAMES),
    },
  };
}

function choose<T extends string>(
  name: string,
  value: string | undefined,
  choices: readonly T[],
): T | undefined {
  const choice = choices.find((choice) => choice === value);
  if (choice === value) return choice;
  throw new Error(`--${name} must be one of ${choices.join(", ")}, got "${value}"`);
}
