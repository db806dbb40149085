import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { READING_ORDER } from "../../docs/site/reading-order.js";
import options from "../../typedoc.json" with { type: "json" };

vi.setConfig({ testTimeout: 120_000 });

const guides = Object.values(READING_ORDER)
  .flat()
  .map((name) => [`docs/${name}.md`, `# ${name}\n\n## Using \`map\`\n`]);

const SMALL_PROJECT = {
  ...Object.fromEntries(guides),
  "README.md": "# Home\n",
  "docs/examples/program.ts": "console.log(1);\n",
  "index.ts": "export interface Options { limit: number }\n",
  "package.json": JSON.stringify({ name: "small" }),
  "tsconfig.json": JSON.stringify({
    compilerOptions: { lib: ["ES5"], types: [] },
    files: ["index.ts"],
  }),
  "typedoc.json": JSON.stringify({
    ...options,
    entryPoints: ["index.ts"],
    intentionallyNotExported: [],
    plugin: options.plugin.map((path) => resolve(path)),
    customCss: resolve(options.customCss),
  }),
};

/** Builds a small project with the site's options. A file that `changes` makes null is left out. */
function buildSite(changes) {
  const cwd = mkdtempSync(join(tmpdir(), "headgate-site-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [path, text] of Object.entries<string>({ ...SMALL_PROJECT, ...changes })) {
    if (text === null) continue;
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  const { status, stdout, stderr } = spawnSync(resolve("node_modules/.bin/typedoc"), { cwd });
  return { status, output: `${stdout}${stderr}` };
}

test("the site builds with links to a program and to headings, which may contain code", () => {
  const { status, output } = buildSite({
    "README.md": "# Home\n\n[a](#home) [b](docs/flow.md#using-map) [c](docs/examples/program.ts)",
  });
  expect(status, output).toBe(0);
});

test.each([
  ["a guide that is not in the reading order", { "docs/stray.md": "# Stray" }, "Add docs/stray.md"],
  ["a listed guide that does not exist", { "docs/flow.md": null }, "lists docs/flow.md"],
  ["a link to a missing file", { "README.md": "[a](docs/gone.md)" }, "gone.md"],
  ["a link to a folder", { "README.md": "[a](docs/examples)" }, "the folder docs/examples"],
  ["a missing anchor in a guide", { "README.md": "[a](docs/flow.md#gone)" }, "flow.md#gone"],
  [
    "a missing anchor in the README",
    { "docs/flow.md": "[a](../README.md#gone)" },
    "README.md#gone",
  ],
  ["a missing anchor in the same page", { "docs/flow.md": "[a](#gone)" }, "links to #gone"],
])("the site does not build with %s", (_, changes, message) => {
  const { status, output } = buildSite(changes);
  expect(output).toContain(message);
  expect(status).toBeGreaterThan(0);
});
