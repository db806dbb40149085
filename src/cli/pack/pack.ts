import { resolve } from "node:path";
import { explain, fail, UsageError, warn } from "../errors.js";
import { type InputFile, locate } from "../input.js";
import { Progress } from "../progress.js";
import { printable } from "../text.js";
import { optionsHelp, type PackOptions, readPackOptions } from "./options.js";
import { OutputFolder } from "./output.js";
import { type Packed, packInput } from "./pack-input.js";
import { resultTable, timeSpans, totals } from "./report.js";

const USAGE = `Usage: headgate pack [options] FILE|URL...

Archives each input as a .gorilla file, and verifies it. An input is CSV, NDJSON or a JSON array,
and may be gzipped. It has timestamps, and a column for each sensor or a column of sensor names.

${optionsHelp("the current folder")}`;

export async function pack(args: string[]): Promise<void> {
  const options = readPackOptions(args);
  if (options.help) return console.log(USAGE);
  if (options.inputs.length === 0) throw new UsageError("expected a file or URL");
  await packAll({ ...options, out: resolve(options.out ?? ".") }, locate);
}

/** Packs each input in turn and prints the results. One that fails does not stop the others. */
export async function packAll(
  { inputs, out, quiet, selection, conventions }: PackOptions & { out: string },
  find: (argument: string) => InputFile | Promise<InputFile>,
): Promise<void> {
  const progress = new Progress({ quiet });
  const job = { selection, conventions, output: new OutputFolder(out), progress };
  const results: Packed[] = [];
  for (const argument of inputs) {
    try {
      const packed = await packInput(await find(argument), job);
      for (const warning of packed.warnings) warn(`${argument}: ${warning}`);
      results.push(packed);
    } catch (error) {
      fail(explain(argument, error));
    }
  }
  progress.stop();

  const failures = inputs.length - results.length;
  if (results.length > 0) {
    console.log(
      `Written to ${printable(out)}\n\n${resultTable(results)}\n\n${timeSpans(results)}\n`,
    );
  }
  if (failures === 0) console.log(totals(results));
  else if (inputs.length > 1) fail(`${failures} of ${inputs.length} inputs failed`);
}
