import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import fc from "fast-check";
import { openFileQueue } from "headgate/file-queue";
import { expect, onTestFinished, test } from "vitest";
import { sleep } from "../../support/time.js";
import { folder, rest } from "./support.js";

test("SIGKILL at 50 random moments loses no write and no acknowledgement", async () => {
  const directory = folder();
  const steps = { written: new Set(), acking: new Set(), acked: new Set() };
  for (const [round, moment] of fc.sample(fc.nat(40), { numRuns: 50, unbiased: true }).entries()) {
    const args = [join(import.meta.dirname, "victim.js"), directory, String(round)];
    const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
    onTestFinished(() => void child.kill("SIGKILL"));
    const closed = once(child, "close");
    let output = "";
    child.stdout.on("data", (chunk) => (output += chunk));
    await Promise.race([once(child.stdout, "data"), closed]);
    if (round === 0) await expect(openFileQueue(directory)).rejects.toThrow(/already open/);
    await sleep(moment);
    child.kill("SIGKILL");
    expect(await closed).toEqual([null, "SIGKILL"]);
    for (const line of output.split("\n").slice(0, -1)) {
      const [step, id] = line.split(" ");
      steps[step].add(id);
    }

    const queue = await openFileQueue(directory);
    const ids = (await rest(queue)).map(({ id }) => id);
    await queue.close();
    const present = new Set(ids);
    expect(present.size).toBe(ids.length);
    expect([...steps.written].filter((id) => !steps.acking.has(id) && !present.has(id))).toEqual(
      [],
    );
    expect(ids.filter((id) => steps.acked.has(id))).toEqual([]);
  }
  expect(steps.acked.size).toBeGreaterThan(50);
}, 120_000);
