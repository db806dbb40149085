import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { build } from "vite";
import { beforeAll, expect, test } from "vitest";
import { moduleOf } from "./support.js";

const root = ".cache/threads-vite";
let output;

const files = {
  "own.js": `import { map } from "headgate";
    import { serveOperator } from "headgate/threads";
    serveOperator(map((n) => n * 10));`,
  "broken.js": `throw new Error("broken");`,
  // The module given by URL imports dist, so its copy of the library is not the bundle's.
  "main.js": `import { from, toArray } from "headgate";
    import { inThreads } from "headgate/threads";
    const modules = [
      () => new Worker(new URL("./own.js", import.meta.url), { type: "module" }),
      ${JSON.stringify(moduleOf("hg.map((n) => -n)"))},
      () => new Worker(new URL("./broken.js", import.meta.url), { type: "module" }),
    ];
    const results = modules.map((module) =>
      toArray(from([1, 2, 3]).pipe(inThreads(module, { threads: 1 }))).catch((e) => e.message));
    Promise.all(results).then((all) => console.log(JSON.stringify(all)));`,
};

beforeAll(async () => {
  mkdirSync(root, { recursive: true });
  for (const [name, code] of Object.entries(files)) writeFileSync(`${root}/${name}`, code);
  ({ output } = await build({
    configFile: false,
    logLevel: "silent",
    base: "./",
    build: { outDir: `${root}/out`, rollupOptions: { input: `${root}/main.js` } },
  }));
}, 30_000);

test("a Vite build holds no Node module", () => {
  const code = output.map((file) => file.code ?? file.source).join();
  expect(code).not.toMatch(/["'`]node:|browser-external|availableParallelism/);
});

test("a Vite build runs its operators in Web Workers", async () => {
  const main = `${root}/out/${output.find((file) => file.isEntry).fileName}`;
  const args = ["--import", new URL("web-worker.js", import.meta.url).href, main];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 20_000 });
  expect(JSON.parse(stdout)).toEqual([[10, 20, 30], [-1, -2, -3], "A thread failed: broken"]);
});
