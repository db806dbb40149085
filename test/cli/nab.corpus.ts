import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { decompress } from "headgate/gorilla";
import { expect, onTestFinished, test } from "vitest";
import { corpusPath } from "../support/corpus.js";
import { start } from "./support.js";

test("archives every NAB file, with timestamps in epoch seconds", async () => {
  const out = mkdtempSync(join(tmpdir(), "headgate-command-"));
  onTestFinished(() => rmSync(out, { recursive: true }));
  const nab = corpusPath("data", "nab");
  const files = readdirSync(nab).filter((file) => file.endsWith(".csv"));
  expect(files).toHaveLength(24);

  const { status, lastLine } = await start(nab, ["--out", out, ...files]).done;
  expect(status).toBe(0);

  let bytes = 0;
  for (const file of files) {
    const rows = readFileSync(join(nab, file), "utf8").trim().split(/\r?\n/).slice(1);
    const points = rows
      .map((row) => row.split(","))
      .map(([time, value]) => [Date.parse(`${time.replace(" ", "T")}Z`) / 1000, Number(value)]);
    const archive = readFileSync(join(out, file.replace(/csv$/, "gorilla")));
    expect(decompress(archive)).toEqual(points);
    bytes += archive.length;
  }
  expect(lastLine).toBe(`170747 points, ${bytes} bytes, verified`);
}, 120_000);
