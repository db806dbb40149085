// Uses every entry point that needs no server, as an installed package, on any runtime.
import process from "node:process";
import * as codecs from "./codecs.js";
import * as engine from "./engine.js";
import * as http from "./http.js";
import * as interop from "./interop.js";
import * as processing from "./processing.js";
import * as remote from "./remote.js";

const checks = [engine, http, interop, codecs, processing, remote].flatMap(Object.entries);
for (const [name, check] of checks) {
  // Printed first, so that the last line names a check that hangs.
  console.log(name);
  try {
    await check();
  } catch (error) {
    console.error(`${name} failed:`, error);
    process.exitCode = 1;
  }
}
if (!process.exitCode) console.log(`All ${checks.length} checks passed`);
