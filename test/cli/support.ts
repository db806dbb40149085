import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import manifest from "../../package.json" with { type: "json" };

const root = fileURLToPath(new URL("../..", import.meta.url));

/** Runs what `npm start` runs when it is typed in `cwd`. */
export function start(cwd, args) {
  const [, ...script] = manifest.scripts.start.split(" ");
  return launch([...script, ...args], root, cwd);
}

/** Runs the package's bin. A stale INIT_CWD, as inside an npm script, must not matter. */
export function headgate(cwd, args, nodeOptions = []) {
  return launch([...nodeOptions, join(root, manifest.bin.headgate), ...args], cwd, tmpdir());
}

function launch(args, cwd, INIT_CWD) {
  const env = { ...process.env, INIT_CWD, TZ: "America/New_York" };
  const child = spawn(process.execPath, args, { cwd, env });
  let [stdout, stderr] = ["", ""];
  child.stdout.setEncoding("utf8").on("data", (text) => (stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (stderr += text));
  const done = once(child, "close").then(([status]) => {
    return { stdout, stderr, status, lastLine: stdout.trimEnd().split("\n").at(-1) };
  });
  return { child, done };
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "headgate-command-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

export async function serve(handle) {
  const server = createServer(handle);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}` };
}
