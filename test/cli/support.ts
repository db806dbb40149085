import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** Runs the example as `npm start` does when it is typed in `cwd`. */
export function start(cwd, args) {
  const main = "docs/examples/sensor-archive/main.ts";
  const child = spawn(process.execPath, ["--import", "tsx", main, ...args], {
    cwd: root,
    env: { ...process.env, INIT_CWD: cwd, TZ: "America/New_York" },
  });
  const done = Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]).then(
    ([stdout, stderr, [status]]) => ({
      stdout,
      stderr,
      status,
      lastLine: stdout.trimEnd().split("\n").at(-1),
    }),
  );
  return { child, done };
}
