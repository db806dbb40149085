// `npm start`: `headgate pack`, with generated inputs and a folder in the project as its defaults.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { explain, fail } from "./errors.js";
import { exitInOrder } from "./exits.js";
import { locate } from "./input.js";
import { optionsHelp, readPackOptions } from "./pack/options.js";
import { packAll } from "./pack/pack.js";
import { SAMPLE_NAMES, sampleInput } from "./pack/sample.js";

const USAGE = `Usage: npm start -- [options] [FILE_OR_URL...]

Archives each timestamp,value CSV or NDJSON input as a Gorilla file, and verifies it.
Without inputs it runs on generated sensor data.

${optionsHelp(".cache/sensor-archive in the project")}`;

const DEFAULT_OUT = fileURLToPath(new URL("../../.cache/sensor-archive", import.meta.url));

async function main(): Promise<void> {
  const options = readPackOptions(process.argv.slice(2));
  if (options.help) return console.log(USAGE);
  // npm runs scripts in the project's root, and keeps the user's folder in INIT_CWD.
  const cwd = process.env.INIT_CWD ?? process.cwd();
  const out = resolve(cwd, options.out ?? DEFAULT_OUT);
  if (options.inputs.length > 0) return packAll({ ...options, out }, (name) => locate(name, cwd));
  return packAll({ ...options, out, inputs: SAMPLE_NAMES }, sampleInput);
}

exitInOrder();
await main().catch((error) => fail(explain("sensor-archive", error)));
