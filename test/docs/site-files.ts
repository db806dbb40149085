import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

/** Runs `npm run docs`, and returns the bytes of each file that a browser would load, by its path. */
export async function buildRealSite() {
  const folder = mkdtempSync(join(tmpdir(), "headgate-site-"));
  try {
    await promisify(execFile)("npm", ["run", "docs", "--", "--out", folder]);
    const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
    const served = paths.filter((path) => /\.(css|html|js|png|svg)$/.test(path));
    return new Map(served.map((path) => [path, readFileSync(join(folder, path))]));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
