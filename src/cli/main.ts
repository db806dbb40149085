#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { explain, fail, UsageError, warn } from "./errors.js";
import { exitInOrder } from "./exits.js";
import { merge } from "./merge/merge.js";
import { pack } from "./pack/pack.js";
import { quote } from "./parse/dialect.js";
import { inspect } from "./read/inspect.js";
import { unpack } from "./read/unpack.js";

const USAGE = `Usage: headgate COMMAND [options]

Stores time series without loss, and reads them back.

  pack FILE|URL...   archive CSV or JSON readings, and verify them
  unpack FILE|URL    write an archive to standard output, as CSV or NDJSON
  inspect FILE|URL   list the series in an archive
  merge FILE|URL...  join or repair files into one archive

  -h, --help         show this text, or after a command its options
  -v, --version      show the version

The exit status is 0 on success, 1 if an input failed, and 2 for a mistake in the arguments.`;

const COMMANDS = new Map(Object.entries({ pack, unpack, inspect, merge }));

async function main([name, ...args]: string[]): Promise<void> {
  const command = COMMANDS.get(name);
  if (command) return command(args);
  switch (name) {
    case undefined:
      process.exitCode = 2;
      return console.error(USAGE);
    case "help":
    case "--help":
    case "-h":
      return COMMANDS.has(args[0]) ? main([args[0], "--help"]) : console.log(USAGE);
    case "--version":
    case "-v":
      return console.log(version());
    default:
      throw new UsageError(`${quote(name)} is not one of ${[...COMMANDS.keys()].join(", ")}`);
  }
}

function version(): string {
  return JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version;
}

exitInOrder();
const args = process.argv.slice(2);
await main(args).catch((error) => {
  const program = COMMANDS.has(args[0]) ? `headgate ${args[0]}` : "headgate";
  fail(explain(program, error), error instanceof UsageError ? 2 : 1);
  if (error instanceof UsageError) warn(`See ${program} --help`);
});
