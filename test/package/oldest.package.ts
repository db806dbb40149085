// The oldest Node, TypeScript and peers that package.json accepts.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { entryPoints } from "../support/entry-points.js";
import { NEEDS_PEER, pack, project, run } from "./projects.js";

const floorOf = (range) => [...range.match(/\d+/g), 0, 0].slice(0, 3).join(".");
const PEERS = Object.entries(manifest.peerDependencies).map(
  ([name, range]) => `${name}@${floorOf(range)}`,
);
// Node 22 began without some of what later versions of Node 20 have.
const NODES = [floorOf(manifest.engines.node), "22.0.0"];
const TYPESCRIPT = `typescript@${manifest.typeScriptVersion}`;

let root, oldest, bare;
const node = (...args) => run(oldest, process.execPath, args, 120_000);
const nodeAt = (version) => join(oldest, `node_modules/node-${version}/bin/node`);

beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "headgate-oldest-"));
  const tarball = await pack(join(root, "copy"));
  const tools = [
    ...NODES.map((version) => `node-${version}@npm:node@${version}`),
    ...["@opentelemetry/sdk-metrics@2", "@opentelemetry/sdk-trace-base@2"],
    ...[TYPESCRIPT, "@types/node@20"],
  ];
  [oldest, bare] = await Promise.all([
    project(join(root, "oldest"), [tarball, ...PEERS, ...tools]),
    project(join(root, "bare"), [tarball]),
  ]);
  cpSync("test/package/oldest", oldest, { recursive: true });
});

afterAll(() => rmSync(root, { recursive: true, force: true }), 300_000);

test("the oldest peers are the ones installed", () => {
  const installed = Object.keys(manifest.peerDependencies).map((name) => {
    const { version } = JSON.parse(
      readFileSync(join(oldest, "node_modules", name, "package.json")),
    );
    return `${name}@${version}`;
  });
  expect(installed).toEqual(PEERS);
});

describe.each(NODES)("on Node %s", (version) => {
  const oldNode = (...args) => run(oldest, nodeAt(version), args, 120_000);

  test("the smoke script passes with the oldest RxJS and IxJS", async () => {
    expect(await oldNode("--version")).toBe(`v${version}\n`);
    expect(await oldNode("smoke/main.js")).toMatch(/^All \d+ checks passed$/m);
  });

  test.each(["require", "import"])("%s loads every entry point", async (load) => {
    const script = entryPoints.map(({ name }) => `${load}("${name}");`).join("");
    expect(await oldNode("--input-type=commonjs", "--eval", script)).toBe("");
  });

  test("the command packs and unpacks a file", async () => {
    const headgate = (...args) => oldNode("node_modules/.bin/headgate", ...args);
    const name = `node-${parseInt(version)}`;
    writeFileSync(join(oldest, `${name}.csv`), "time,inlet\n2024-01-01 12:00,20.5\n");
    await headgate("pack", `${name}.csv`, "--zone", "Europe/Berlin");
    expect(await headgate("unpack", `${name}.gorilla`)).toContain("2024-01-01T11:00:00Z,20.5\n");
  });
});

describe("with the oldest peers", () => {
  test("a pipeline works through a PGMQ queue, on PGlite and on pg", async () => {
    const extension = resolve("node_modules/@electric-sql/pglite-pgmq/dist/index.js");
    expect(await node("pgmq.js", pathToFileURL(extension).href)).toBe("pglite\npg\n");
  });

  test("a pipeline gives OpenTelemetry its spans and metrics", async () => {
    expect((await node("otel.js")).split("\n")).toEqual(
      expect.arrayContaining(["process orders", "messaging.process.duration"]),
    );
  });

  test("zstd is written", async () => {
    expect(await node("zstd.js")).toBe("1000\n");
  });
});

describe("the declarations", () => {
  const NODE_NEXT = { module: "nodenext" };
  // The types of RxJS 7.2 itself cannot be found through its `exports`.
  const NODE_10 = { module: "commonjs", moduleResolution: "node10" };

  /** Compiles `files`, and one that imports each of `entries`. */
  function compile(folder, compiler, options, entries, files = []) {
    const imports = entries.map(({ name }, index) => `export * as entry${index} from "${name}";`);
    writeFileSync(join(folder, "entries.ts"), imports.join("\n"));
    const defaults = { strict: true, target: "es2022", types: [], skipLibCheck: false };
    const compilerOptions = { ...defaults, noEmit: true, skipDefaultLibCheck: true, ...options };
    const config = { compilerOptions, files: ["entries.ts", ...files] };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
    return run(folder, process.execPath, [join(compiler, "node_modules/typescript/bin/tsc")]);
  }

  const allBut = (...names) => entryPoints.filter(({ name }) => !names.includes(name));

  test(`compile on ${TYPESCRIPT} with the oldest peers`, async () => {
    const options = { ...NODE_10, types: ["node"] };
    expect(await compile(oldest, oldest, options, entryPoints, ["inference.ts"])).toBe("");
  });

  test("need the DOM's types only for IxJS", async () => {
    const options = { ...NODE_10, lib: ["es2022"], types: ["node"] };
    expect(await compile(oldest, oldest, options, allBut("headgate/ix"))).toBe("");
  });

  test("need no peer that the code does not, and Node's types only for the file queue", async () => {
    const entries = allBut(...Object.keys(NEEDS_PEER), "headgate/file-queue");
    expect(await compile(bare, oldest, NODE_NEXT, entries)).toBe("");
  });

  test("give the current TypeScript the same types, and take the oldest clients", async () => {
    const options = { ...NODE_10, ignoreDeprecations: "6.0", types: ["node"], skipLibCheck: true };
    const files = ["inference.ts", "clients.ts"];
    expect(await compile(oldest, resolve("."), options, [], files)).toBe("");
  });
});
