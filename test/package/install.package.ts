import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { transformSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { documentedExamples } from "../docs/examples.js";
import { gitUrl, NEEDS_PEER, pack, project, run } from "./projects.js";

const RUNTIMES = ["node@26", "deno@2", "bun@1"];
const entryPoints = Object.keys(manifest.exports)
  .filter((entry) => entry !== "./package.json")
  .map((entry) => `headgate${entry.slice(1)}`);

let root, tarball, fromGit, bare, withPeers, runtimes;
const binary = (name) => join(runtimes, "node_modules/.bin", name);
const node = (folder, ...args) => run(folder, process.execPath, args, 60_000);

beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "headgate-package-"));
  const at = (name) => join(root, name);
  // npm installs every development dependency to build from Git, so that runs beside the tests.
  fromGit = gitUrl(at("repository")).then((url) => project(at("from-git"), [url, "rxjs@7"]));
  fromGit.catch(() => {}); // Its own test reports the failure.
  [tarball, runtimes] = await Promise.all([pack(at("copy")), project(at("runtimes"), RUNTIMES)]);
  [bare, withPeers] = await Promise.all([
    project(at("bare"), [tarball]),
    project(at("with-peers"), [tarball, "rxjs@7", "ix@7", "@opentelemetry/api@1"]),
  ]);
});

afterAll(async () => {
  await Promise.allSettled([fromGit]);
  rmSync(root, { recursive: true, force: true });
}, 300_000);

describe("the tarball", () => {
  const tool = (name, ...args) => run(root, resolve("node_modules/.bin", name), args);

  test("passes publint", async () => {
    expect(await tool("publint", "run", tarball, "--strict")).not.toMatch(/Errors|Warnings/);
  });

  test("passes are-the-types-wrong", async () => {
    const report = await tool("attw", tarball, "--no-definitely-typed");
    // It also succeeds for a package that has no types at all.
    for (const entry of entryPoints) expect(report).toContain(`"${entry}"`);
  });

  test.each(entryPoints)("require() gives the same %s as import", async (entry) => {
    const script = `const required = require("${entry}");
      import("${entry}").then((imported) => console.log(required === imported))`;
    const args = ["--input-type=commonjs", "--eval", script];
    expect(await run(withPeers, binary("node"), args)).toBe("true\n");
  });
});

describe("with no optional peer", () => {
  const load = (name) => node(bare, "--input-type=module", "--eval", `import "${name}"`);

  test.each(Object.keys(manifest.peerDependencies))("%s is not installed", async (peer) => {
    await expect(load(peer)).rejects.toThrow(`Cannot find package '${peer}'`);
  });

  test.each(entryPoints.filter((entry) => !NEEDS_PEER[entry]))(
    "%s loads quietly",
    async (entry) => {
      expect(await load(entry)).toBe("");
    },
  );

  test.each(Object.entries(NEEDS_PEER))("%s says that it needs %s", async (entry, peer) => {
    await expect(load(entry)).rejects.toThrow(`Cannot find package '${peer}'`);
  });
});

describe("the smoke script passes", () => {
  const PASSED = /^All \d+ checks passed$/m;
  const smoke = (name, ...flags) =>
    run(withPeers, binary(name), [...flags, "smoke/main.js"], 60_000);

  test("on this Node", async () => {
    expect(await node(withPeers, "smoke/main.js")).toMatch(PASSED);
  });

  test("on the current Node", async () => {
    expect(await smoke("node")).toMatch(PASSED);
  });

  test("on Deno", async () => {
    // The file queue's lock is a Unix socket, which Deno counts as the network.
    const permissions = ["read", "write", "env", "sys", "net"].map((name) => `--allow-${name}`);
    expect(await smoke("deno", "run", ...permissions)).toMatch(PASSED);
  });

  test("on Bun", async () => {
    expect(await smoke("bun", "--no-install")).toMatch(PASSED);
  });

  test("with the polyfill in place of the stream classes", async () => {
    expect(await node(withPeers, "smoke/polyfilled.js")).toMatch(PASSED);
  });
});

test("require loads the CommonJS build when installed from a Git URL", async () => {
  const script = `console.log(require("headgate/rxjs").from.name, require.resolve("headgate"))`;
  const flags = ["--no-experimental-require-module", "--input-type=commonjs"];
  expect(await node(await fromGit, ...flags, "--eval", script)).toMatch(/^from .*cjs.index\.js$/m);
});

test.each([
  ["the tarball, without RxJS", () => bare],
  ["a Git URL", () => fromGit],
])("the command runs when installed from %s", async (_, installed) => {
  const folder = await installed();
  const headgate = (...args) => run(folder, join(folder, "node_modules/.bin/headgate"), args);
  writeFileSync(join(folder, "plant.csv.gz"), gzipSync("time,inlet,outlet\n60,20.5,41\n"));

  expect(await headgate("--version")).toBe(`${manifest.version}\n`);
  expect(await headgate("pack", "plant.csv.gz")).toMatch(/^2 points, \d+ bytes, verified$/m);
  expect(await headgate("inspect", "plant.gorilla")).toMatch(/^2 series, 2 points/m);
  expect(await headgate("unpack", "plant.gorilla", "--series", "inlet")).toBe(
    "series,timestamp,value\ninlet,1970-01-01T00:01:00Z,20.5\n",
  );
});

test.each([
  ["the tarball", () => withPeers],
  ["a Git URL", () => fromGit],
])("the README's first example runs when installed from %s", async (_, installed) => {
  const { code, output } = documentedExamples().find(({ name }) => name.startsWith("README.md"));
  const folder = await installed();
  writeFileSync(join(folder, "readme.js"), transformSync(code, { loader: "ts" }).code);
  const squeeze = (text) => text.replace(/\s/g, "");
  expect(squeeze(output)).not.toBe("");
  expect(squeeze(await node(folder, "readme.js"))).toBe(squeeze(output));
});
