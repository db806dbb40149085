import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import manifest from "../../package.json" with { type: "json" };

/** The entry points that import an optional peer. */
export const NEEDS_PEER = {
  "headgate/rxjs": "rxjs",
  "headgate/rxjs/operators": "rxjs",
  "headgate/rxjs/fetch": "rxjs",
  "headgate/ix": "ix",
  "headgate/otel": "@opentelemetry/api",
};

const PACKED = resolve(".cache/packed");

/** Resolves with what a command prints, and rejects with all its output if it fails. */
export function run(cwd, command, args, timeout = 280_000): Promise<string> {
  const env = { ...process.env, NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" };
  // A Git hook sets these, and they would point every git command at the checkout.
  for (const name of ["GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE"]) delete env[name];
  return new Promise((resolve, reject) =>
    execFile(command, args, { cwd, env, timeout }, (error, stdout) => {
      if (!error) return resolve(stdout);
      reject(new Error(`${error.killed ? "Timed out. " : ""}${error.message}\n${stdout}`));
    }),
  );
}

async function checkoutFiles() {
  const listing = await run(".", "git", ["ls-files", "-z", "-co", "--exclude-standard"]);
  return listing.split("\0").filter(existsSync);
}

/** Copies the checkout as it stands, because `prepare` deletes the dist that it runs beside. */
async function copyCheckout(folder) {
  for (const file of await checkoutFiles()) cpSync(file, join(folder, file));
}

/** Changes with any file of the checkout but the tests, which the build does not read. */
async function fingerprint() {
  const hash = createHash("sha256");
  for (const file of await checkoutFiles()) {
    if (!file.startsWith("test/")) hash.update(`${file}\0`).update(readFileSync(file));
  }
  return hash.digest("hex");
}

/** Gives the path of the checkout's tarball. Builds it in `folder`, unless an earlier test has. */
export async function pack(folder) {
  const kept = join(PACKED, await fingerprint(), `${manifest.name}-${manifest.version}.tgz`);
  if (existsSync(kept)) return kept;

  await copyCheckout(folder);
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"));
  const printed = await run(folder, "npm", ["pack", "--silent"]);
  rmSync(PACKED, { recursive: true, force: true });
  cpSync(join(folder, printed.trim().split("\n").at(-1)), kept);
  return kept;
}

/** Commits a copy of the checkout to a new repository, and gives its URL. */
export async function gitUrl(folder) {
  await copyCheckout(folder);
  const settings = ["user.name=Test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  const git = (...args) => run(folder, "git", [...settings.flatMap((s) => ["-c", s]), ...args]);
  await git("init", "--quiet");
  await git("add", ".");
  await git("commit", "--quiet", "--message", "Snapshot");
  return `git+${pathToFileURL(folder)}`;
}

/** Installs packages in an empty project that holds the smoke script. */
export async function project(folder, packages, type = "module") {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type }));
  cpSync("test/package/smoke", join(folder, "smoke"), { recursive: true });
  await run(folder, "npm", ["install", "--no-audit", "--no-fund", "--prefer-offline", ...packages]);
  return folder;
}
