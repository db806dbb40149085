import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { expect, onTestFinished, test } from "vitest";

const ROWS = 100_500;
const BATCH = 1000;

/** Runs the recipe, with the signal that `signalAt` describes: see signal-at.js. */
async function runImport(folder, signalAt = "") {
  const preloads = ["--import", "tsx", "--import", "./test/docs/signal-at.js"];
  const args = [...preloads, "docs/examples/resumable-import.ts", folder];
  const env = { ...process.env, SIGNAL_AT: signalAt, NO_COLOR: "1", FORCE_COLOR: undefined };
  const child = spawn(process.execPath, args, { env });
  onTestFinished(() => void child.kill("SIGKILL"));
  let printed = "";
  for (const output of [child.stdout, child.stderr]) output.on("data", (text) => (printed += text));
  const [status, signal] = await once(child, "close");
  return { printed, ending: signal ?? status };
}

test("the import goes on after SIGINT and SIGKILL, and stores each row once", async () => {
  const folder = mkdtempSync(join(tmpdir(), "headgate-import-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  let done = 0;
  const starting = () => `Starting after row ${done}\n`;

  async function interrupt(point, leastRows) {
    const { printed, ending } = await runImport(folder, `SIGINT ${point}`);
    const stoppedAt = Number(/Stopped after row (\d+)/.exec(printed)?.[1]);
    expect([printed, ending]).toEqual([`${starting()}Stopped after row ${stoppedAt}\n`, 130]);
    expect(stoppedAt).toBeGreaterThanOrEqual(done + leastRows);
    expect(stoppedAt).toBeLessThan(done + ROWS / 5);
    done = stoppedAt;
  }

  async function kill(point, committedRows) {
    const outcome = await runImport(folder, `SIGKILL ${point}`);
    expect(outcome).toEqual({ printed: starting(), ending: "SIGKILL" });
    done += committedRows;
  }

  async function finish() {
    const printed = `${starting()}Finished after row ${ROWS}\n`;
    expect(await runImport(folder)).toEqual({ printed, ending: 0 });
    done = ROWS;
  }

  await interrupt("setup 1", 0);
  await kill("insert 1", 0);
  await kill("commit 2", 2 * BATCH);
  await interrupt("insert 2", 2 * BATCH);
  await kill("begin 4", 3 * BATCH);
  await kill("insert 3", 2 * BATCH);
  await kill("update 3", 2 * BATCH);
  await interrupt("commit 1", BATCH);
  const batchesLeft = Math.ceil((ROWS - done) / BATCH);
  await kill(`update ${batchesLeft}`, (batchesLeft - 1) * BATCH);
  await finish();
  await finish();

  const db = new PGlite(join(folder, "database"));
  const { rows } = await db.query(`
    select count(*)::integer as stored, count(distinct id)::integer as ids, min(id), max(id)
    from orders where customer = 'Customer ' || id % 100 || ', Ltd'
    union all select count(*)::integer, null, null, null from orders`);
  await db.close();
  expect(rows).toMatchObject([{ stored: ROWS, ids: ROWS, min: 1, max: ROWS }, { stored: ROWS }]);
}, 300_000);
