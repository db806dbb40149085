import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { openArchive } from "headgate/gorilla";
import { expect, test } from "vitest";
import { headgate, scratchFolder } from "../../cli/support.js";
import { bySeries, decode, readAll } from "./support.js";

const GATEWAY = fileURLToPath(new URL("gateway.js", import.meta.url));
const RUNS = 6;

async function runUntilKilled(path, run) {
  const child = spawn(process.execPath, [GATEWAY, path, String(run)]);
  const closed = once(child, "close");
  let chunks = 0;
  for await (const size of createInterface(child.stdout)) {
    if (Number(size) > 0 && ++chunks === 3 + run) child.kill("SIGKILL");
  }
  expect((await closed)[1]).toBe("SIGKILL");
}

test("a file that a gateway appends to keeps every whole frame through real kills", async () => {
  const folder = scratchFolder();
  const path = join(folder, "gateway.gorilla");
  const written = [];
  for (let run = 0, start = 0; run < RUNS; run++) {
    await runUntilKilled(path, run);
    const bytes = readFileSync(path);
    // Read alone, each run's bytes give their whole frames and then fail.
    const { events, error } = await decode([bytes.subarray(start)]);
    expect(error.code).toBe("TRUNCATED");
    expect(events[0][1]).toBe(1e6 * run);
    written.push(events);
    start = bytes.length;
  }
  const expected = bySeries(written.flat());
  const archive = await openArchive(readFileSync(path), { recover: true });
  expect(archive.skipped).toHaveLength(RUNS);
  expect(await readAll(archive)).toEqual(expected);

  const merged = await headgate(folder, ["merge", "-q", path, "--out", path]).done;
  expect(merged.status).toBe(0);
  expect(merged.stderr.trim().split("\n")).toHaveLength(RUNS);
  expect(await readAll(await openArchive(readFileSync(path)))).toEqual(expected);
}, 60_000);
