import { constants } from "node:os";
import { archive, type Archived } from "./archive.js";
import { generate, locate } from "./inputs.js";
import { readOptions, USAGE } from "./options.js";
import { Output } from "./output.js";
import { Progress } from "./progress.js";
import { explain, table, totals } from "./report.js";
import { SAMPLES } from "./sample.js";
import { startServer } from "./server.js";

async function main(): Promise<void> {
  const { help, inputs, cwd, out, conventions } = readOptions(process.argv.slice(2));
  if (help) return console.log(USAGE);

  const job = { conventions, output: new Output(out), progress: new Progress() };
  const server = await startServer();
  const wanted = inputs.length > 0 ? inputs : [...SAMPLES.keys()];
  const results: Archived[] = [];
  for (const input of wanted) {
    try {
      const sample = inputs.length === 0 && SAMPLES.get(input);
      const download = sample ? generate(input, sample, server) : await locate(input, cwd, server);
      results.push(await archive(download, job));
    } catch (error) {
      fail(explain(input, error));
    }
  }
  server.close();
  job.progress.stop();

  if (results.length > 0) console.log(`Written to ${out}\n\n${table(results)}\n`);
  if (results.length === wanted.length) console.log(totals(results));
  else if (wanted.length > 1)
    fail(`${wanted.length - results.length} of ${wanted.length} inputs failed`);
}

function fail(message: string): void {
  console.error(message);
  process.exitCode = 1;
}

// An orderly exit lets Output remove its scratch folder.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}
await main().catch((error) => fail(explain("sensor-archive", error)));
