import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { entryPoints } from "../support/entry-points.js";
import { pack, project, run } from "./projects.js";

const PACKAGES = [
  ...["rxjs@7", "ix@7", "@opentelemetry/api@1"],
  ...["typescript@5", "@types/node@20", "@types/express@5"],
  ...["jest@29", "jest-environment-jsdom@29", "zone.js@0.16", "reflect-metadata@0.2"],
  ...["common", "core", "platform-express"].map((name) => `@nestjs/${name}@11`),
];

let root, folder;
const node = (...args) =>
  run(folder, process.execPath, ["--no-experimental-require-module", ...args], 120_000);
const tsc = (...args) =>
  node("node_modules/typescript/bin/tsc", "--strict", "--target", "es2022", ...args);

beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "headgate-commonjs-"));
  folder = await project(
    join(root, "app"),
    [await pack(join(root, "copy")), ...PACKAGES],
    "commonjs",
  );
  cpSync(resolve("test/package/commonjs"), folder, { recursive: true });
});

afterAll(() => rmSync(root, { recursive: true, force: true }), 300_000);

test("require loads every entry point, with the names that import gives", async () => {
  const script = `for (const name of ${JSON.stringify(entryPoints.map(({ name }) => name))})
    import(name).then((imported) =>
      assert.deepStrictEqual(Object.keys(require(name)).sort(), Object.keys(imported).sort()))`;
  expect(await node("--eval", script)).toBe("");
});

test("demand and instanceof hold across the two builds", async () => {
  expect(await node("both-builds.cjs")).toBe("joined\n");
});

test("threads and zlib work from CommonJS", async () => {
  expect(await node("node-parts.cjs")).toBe("42 text\n");
});

test.each([
  ["commonjs", "node10"],
  ["node16", "node16"],
])("TypeScript finds the types with module %s and resolution %s", async (module, resolution) => {
  const program = [
    ...entryPoints.map(({ name }, index) => `export * as entry${index} from "${name}";`),
    `import { from, toArray } from "headgate";`,
    `// @ts-expect-error The events are numbers.`,
    `export const words: Promise<string[]> = toArray(from([1]));`,
  ];
  writeFileSync(join(folder, "types.ts"), program.join("\n"));
  const options = ["--module", module, "--moduleResolution", resolution, "--skipLibCheck"];
  expect(await tsc("types.ts", "--noEmit", ...options)).toBe("");
});

test("Jest runs with no configuration, on Node, in jsdom and in zone.js's fakeAsync", async () => {
  const report = JSON.parse(await node("node_modules/jest/bin/jest.js", "--runInBand", "--json"));
  expect(report).toMatchObject({ numPassedTestSuites: 3, success: true });
});

test("the guide's controller runs in a NestJS app", async () => {
  const [, controller] = readFileSync("docs/serving.md", "utf8").match(
    /^```typescript\n(.*?)^```/ms,
  );
  writeFileSync(join(folder, "nest/feed.controller.ts"), controller);
  const decorators = ["--experimentalDecorators", "--emitDecoratorMetadata"];
  await tsc("nest/main.ts", "--module", "commonjs", "--skipLibCheck", ...decorators);
  expect(await node("nest/main.js")).toBe("3 events\n");
});
