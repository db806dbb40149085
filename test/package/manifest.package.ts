// What package.json says of the tarball's files, their imports and their side effects.
import {
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { join, posix } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import ts from "typescript";
import { afterAll, beforeAll, expect, test } from "vitest";
import lock from "../../package-lock.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { entryPoints } from "../support/entry-points.js";
import { NEEDS_PEER, pack, project, run } from "./projects.js";

let root, folder, installed, files;

beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "headgate-manifest-"));
  const tarball = await pack(join(root, "copy"));
  folder = await project(join(root, "app"), [tarball, ...new Set(Object.values(NEEDS_PEER))]);
  installed = join(folder, "node_modules/headgate");
  files = readdirSync(installed, { recursive: true }).filter((file) =>
    statSync(join(installed, file)).isFile(),
  );
});

afterAll(() => rmSync(root, { recursive: true, force: true }), 300_000);

const stringsIn = (value) =>
  typeof value === "string" ? [value] : Object.values(value).flatMap(stringsIn);

test("the tarball holds the build, the README and the licence, and nothing else", () => {
  const others = files.filter((file) => !/^dist\/.*\.(js|d\.ts)$/.test(file));
  expect(others.sort()).toEqual(["LICENSE", "README.md", "dist/cjs/package.json", "package.json"]);
});

test.each(["main", "types", "typesVersions", "exports", "imports", "bin", "sideEffects"])(
  "every file in %s is in the tarball",
  (field) => {
    const named = stringsIn(manifest[field]).map(posix.normalize);
    expect(named.filter((file) => !files.includes(file))).toEqual([]);
  },
);

test("the lock file has the same version and ranges", () => {
  const { version, engines, dependencies, peerDependencies } = manifest;
  expect(lock.packages[""]).toMatchObject({ version, engines, dependencies, peerDependencies });
});

test("the build imports every dependency, and otherwise only peers and Node's modules", () => {
  const imported = files
    .filter((file) => file.endsWith(".js"))
    .map((file) => ts.preProcessFile(readFileSync(join(installed, file), "utf8"), true, true))
    .flatMap(({ importedFiles }) => importedFiles.map(({ fileName }) => fileName))
    .filter((name) => !/^[.#]/.test(name) && !isBuiltin(name))
    .map((name) => name.match(/^(@[^/]+\/)?[^/]+/)[0])
    .filter((name) => !(name in manifest.peerDependencies));
  // The command loads Luxon only when it needs it, as a test on the oldest Node makes it do.
  expect(new Set([...imported, "luxon"])).toEqual(new Set(Object.keys(manifest.dependencies)));
});

test("a module that is not in sideEffects sets no global, listener or timer as it loads", async () => {
  const modules = files
    .filter((file) => file.endsWith(".js") && !manifest.sideEffects.includes(`./${file}`))
    // The command is run, never imported.
    .filter((file) => !file.startsWith("dist/cli/"))
    .map((file) => pathToFileURL(join(installed, file)).href);
  writeFileSync(join(folder, "modules.json"), JSON.stringify(modules));
  cpSync("test/package/side-effects.js", join(folder, "side-effects.js"));
  expect(await run(folder, process.execPath, ["side-effects.js"])).toBe("");
});

test("of the entry points that are imported for nothing, a bundle keeps only the polyfill", async () => {
  const kept = [];
  for (const { name } of entryPoints) {
    const stdin = { contents: `import "${name}";`, resolveDir: folder };
    const options = { bundle: true, write: false, format: "esm", platform: "node", minify: true };
    const { outputFiles } = await build({ ...options, stdin, logLevel: "error" });
    if (outputFiles[0].text.trim()) kept.push(name);
  }
  expect(kept).toEqual(["headgate/polyfill"]);
});
