// Follows docs/rxjs-setup.md, taking each recipe from the page itself.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { transformSync } from "esbuild";
import { ESLint } from "eslint";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { statedOutput } from "../docs/examples.js";
import { pack, project, run } from "./projects.js";

const page = readFileSync("docs/rxjs-setup.md", "utf8");
const blocksIn = (language) =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);
/** Each `js` block names its file in its first line. */
const recipes = Object.fromEntries(blocksIn("js").map((code) => [code.match(/\S+$/m)[0], code]));

let root, tarball;
const write = (folder, file, text) => writeFileSync(join(folder, file), text);
const node = (folder, ...args) => run(folder, process.execPath, args, 120_000);
const npm = (folder, ...args) =>
  run(folder, "npm", [...args, "--no-audit", "--no-fund", "--prefer-offline"]);

beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "headgate-aliasing-"));
  tarball = await pack(join(root, "copy"));
});

afterAll(() => rmSync(root, { recursive: true, force: true }), 300_000);

describe.each([
  ["vite@8", "vitest@4", "jest@30", "jest-environment-jsdom@30"],
  ["vite@7", "vitest@3", "jest@29", "jest-environment-jsdom@29"],
])("a program that imports only rxjs, with %s, %s and %s", (...tools) => {
  const PAUSED = {
    rxjs: true,
    operators: true,
    fetch: true,
    esmLibrary: true,
    cjsLibrary: true,
    oneCopy: true,
  };
  let folder;
  const reportOf = async (...args) => JSON.parse((await node(folder, ...args)).match(/\{"rxjs.*/));

  beforeAll(async () => {
    const fixture = resolve("test/package/aliasing");
    const libraries = ["esm-library", "cjs-library"].map((name) => join(fixture, name));
    // A linked library would count as the project's own source.
    const packages = [tarball, "rxjs@7", "esbuild@0.28", ...tools, ...libraries, "--install-links"];
    folder = await project(join(root, tools[0].replace("@", "-")), packages);
    for (const file of ["main.js", "program.js", "serve.js"]) {
      cpSync(join(fixture, file), join(folder, file));
    }
    for (const [file, code] of Object.entries(recipes)) write(folder, file, code);
    write(folder, "index.html", `<script type="module" src="/main.js"></script>`);
  });

  test("does not pause without a recipe", async () => {
    const { oneCopy, ...pauses } = await reportOf("main.js");
    expect([oneCopy, Object.values(pauses)]).toEqual([true, Array(5).fill(false)]);
  });

  test("pauses when esbuild bundles it", async () => {
    await node(folder, "build.mjs");
    expect(await reportOf("out/main.js")).toEqual(PAUSED);
  });

  test("pauses when Vite builds it", async () => {
    // The polyfill for preloading needs a document.
    const script = `import { build } from "vite";
      await build({ logLevel: "warn", build: { modulePreload: false } })`;
    await node(folder, "--input-type=module", "--eval", script);
    const [, bundle] = readFileSync(join(folder, "dist/index.html"), "utf8").match(/src="(.*?)"/);
    expect(await reportOf(`dist${bundle}`)).toEqual(PAUSED);
  });

  test("pauses when Vite serves it, with its libraries pre-bundled", async () => {
    expect(await reportOf("serve.js")).toEqual(PAUSED);
    const metadata = readFileSync(join(folder, "node_modules/.vite/deps/_metadata.json"), "utf8");
    expect(Object.keys(JSON.parse(metadata).optimized)).toEqual(
      expect.arrayContaining(["esm-library", "cjs-library"]),
    );
  });

  test.each([
    [[], { esmLibrary: false, cjsLibrary: false }],
    [["esm-library", "cjs-library"], { cjsLibrary: false }],
  ])("pauses in Vitest, with %j inlined", async (inline, exceptions) => {
    const config = `import recipe from "./vite.config.mjs";
      export default { ...recipe, test: ${JSON.stringify({ server: { deps: { inline } } })} }`;
    write(folder, "vitest.config.mjs", config);
    const spec = `import { report } from "./program.js";
      test("reports", async () => console.log(JSON.stringify(await report())))`;
    write(folder, "program.test.js", spec);
    const args = ["run", "program.test.js", "--globals", "--disable-console-intercept"];
    const report = await reportOf("node_modules/vitest/vitest.mjs", ...args);
    expect(report).toEqual({ ...PAUSED, ...exceptions });
  });

  test.each(["node", "jsdom"])("pauses in Jest, in the %s environment", async (environment) => {
    const [, setting] = page.match(/`("jest": .*?)`/);
    const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    write(folder, "package.json", JSON.stringify({ ...manifest, ...JSON.parse(`{${setting}}`) }));
    // Jest runs CommonJS, which a project's Babel or ts-jest would produce.
    const program = readFileSync(join(folder, "program.js"), "utf8");
    const { code } = transformSync(program.replace("esm-library", "cjs-library"), {
      format: "cjs",
    });
    write(folder, "program.cjs", code);
    const spec = `const { report } = require("./program.cjs");
      test("reports", async () => void process.stdout.write(JSON.stringify(await report())))`;
    write(folder, "program.spec.cjs", spec);
    const args = ["--runInBand", "--env", environment, "--testMatch", "**/program.spec.cjs"];
    expect(await reportOf("node_modules/jest/bin/jest.js", ...args)).toEqual(PAUSED);
  });
});

test("the lint rule reports the three stock imports, and no others", async () => {
  write(root, "eslint.config.mjs", recipes["eslint.config.mjs"]);
  const replaced = ["rxjs", "rxjs/operators", "rxjs/fetch"];
  const allowed = ["rxjs/testing", "rxjs/ajax", "rxjs/webSocket"];
  const code = [...replaced, ...allowed, ...replaced.map((name) => `headgate/${name}`)]
    .map((name, index) => `import { a as a${index} } from "${name}"; export * from "${name}";`)
    .join("\n");
  const [{ messages }] = await new ESLint({ cwd: root }).lintText(code, { filePath: "main.js" });
  expect(messages.map(({ severity, message }) => [severity, message])).toEqual(
    replaced.flatMap((name) => Array(2).fill([2, expect.stringContaining(`"headgate/${name}"`)])),
  );
});

describe("with RxJS 9", () => {
  const manifest = { private: true, type: "module", ...JSON.parse(blocksIn("json")[0]) };
  let folder, newNode;

  function emptyProject(name, contents) {
    mkdirSync(join(root, name));
    write(join(root, name), "package.json", JSON.stringify(contents));
    return join(root, name);
  }

  beforeAll(async () => {
    folder = emptyProject("rxjs-9", manifest);
    await npm(folder, "install", tarball);
    cpSync("test/package/rxjs-9", folder, { recursive: true });
    // RxJS 9 needs Node 22.13 or later.
    const runtime = await project(join(root, "runtime"), ["node@26"]);
    newNode = (...args) => run(folder, join(runtime, "node_modules/.bin/node"), args, 60_000);
  });

  test("npm refuses without the override, even after --legacy-peer-deps", async () => {
    const plain = emptyProject("no-override", { ...manifest, overrides: undefined });
    await expect(npm(plain, "install", tarball)).rejects.toThrow("ERESOLVE");
    await npm(plain, "install", tarball, "--legacy-peer-deps");
    await expect(npm(plain, "install")).rejects.toThrow("ERESOLVE");
  });

  test("the override holds for later installs, and leaves one RxJS", async () => {
    await npm(folder, "install");
    await npm(folder, "ci");
    const copies = JSON.parse(await npm(folder, "query", "#rxjs"));
    expect(copies.map(({ version }) => version)).toEqual([manifest.dependencies.rxjs]);
  });

  test("the drop-ins do not load", async () => {
    await expect(
      newNode("--input-type=module", "--eval", `import "headgate/rxjs"`),
    ).rejects.toThrow("'rxjs' does not provide an export");
  });

  test("the page's example compiles, and prints what it says", async () => {
    const [code] = blocksIn("typescript");
    write(folder, "example.ts", code);
    const options = ["--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022"];
    await node(folder, resolve("node_modules/typescript/bin/tsc"), "example.ts", ...options);
    expect(await newNode("example.js")).toBe(`${statedOutput(code).replace(/^ /gm, "")}\n`);
  });

  test("values, errors and cancellation cross in both directions, and demand does not", async () => {
    expect(await newNode("checks.js")).toMatch(/^All checks passed$/m);
  });
});
