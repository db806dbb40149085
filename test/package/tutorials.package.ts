// Follows the first lesson and the recipes as a reader does, with the commands that the pages give.
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { statedOutput } from "../docs/examples.js";
import { pack, run } from "./projects.js";

const NPM_SETTINGS = "npm_config_prefer_offline=true npm_config_audit=false npm_config_fund=false";

const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);

let root, tarball;

function emptyFolder(name) {
  mkdirSync(join(root, name));
  return join(root, name);
}

/** Runs each line of a shell block, and resolves with what the last one prints. */
async function follow(folder, commands) {
  let printed;
  for (const line of commands.trim().split("\n")) {
    const command = line.replace(`path/to/headgate-${manifest.version}.tgz`, `'${tarball}'`);
    printed = await run(folder, "sh", ["-c", `${NPM_SETTINGS} ${command}`]);
  }
  return printed;
}

beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "headgate-tutorials-"));
  tarball = await pack(join(root, "copy"));
});

afterAll(() => rmSync(root, { recursive: true, force: true }), 300_000);

describe("the first lesson", () => {
  const page = readFileSync("docs/getting-started.md", "utf8");
  const [, install] = blocks(page, "sh");
  const [server, download, changedImport, core] = blocks(page, "js");
  // Far more than socket buffers hold, and far less than the body.
  const FAR_AHEAD_MIB = 64;
  let folder;

  async function finalLeadOfServer(program) {
    writeFileSync(join(folder, "program.mjs"), program);
    const printed = await run(folder, process.execPath, ["program.mjs"]);
    const reports = [...printed.matchAll(/^saved (\S+) MiB, server sent (\S+) MiB$/gm)];
    expect(reports).toHaveLength(5);
    const [, saved, sent] = reports.at(-1);
    return sent - saved;
  }

  beforeAll(async () => {
    folder = emptyFolder("lesson");
    await follow(folder, install);
    writeFileSync(join(folder, "server.mjs"), server);
  });

  test("the server runs far ahead of stock RxJS", async () => {
    expect(await finalLeadOfServer(download)).toBeGreaterThan(FAR_AHEAD_MIB);
  });

  test("changing the second line pauses the download", async () => {
    const changed = download.split("\n").with(1, changedImport).join("\n");
    expect(await finalLeadOfServer(changed)).toBeLessThan(FAR_AHEAD_MIB);
  });

  test("the program without RxJS pauses it too", async () => {
    expect(await finalLeadOfServer(core)).toBeLessThan(FAR_AHEAD_MIB);
  });
});

describe("the recipes", () => {
  const [introduction, ...sections] = readFileSync("docs/recipes.md", "utf8").split(/^## /m);
  const recipes = sections
    .filter((section) => !section.startsWith("More programs"))
    .map((section) => ({
      program: `docs/${section.match(/\]\((examples\/.*?\.ts)\)/)[1]}`,
      commands: blocks(section, "sh")[0],
    }));
  const FRAMEWORKS = "docs/examples/frameworks";
  let prepared;

  const compile = (folder, file) =>
    run(folder, process.execPath, [
      resolve("node_modules/typescript/bin/tsc"),
      ...[file, "--ignoreConfig", "--noEmit", "--strict", "--skipLibCheck"],
      ...["--target", "es2022", "--module", "nodenext", "--experimentalDecorators"],
      ...["--types", "node", "--typeRoots", resolve("node_modules/@types")],
    ]);

  beforeAll(async () => {
    prepared = emptyFolder("prepared");
    await follow(prepared, blocks(introduction, "sh")[0]);
  });

  test("include every program that needs a framework", () => {
    const programs = readdirSync(FRAMEWORKS).map((file) => `${FRAMEWORKS}/${file}`);
    expect(recipes.map(({ program }) => program)).toEqual(expect.arrayContaining(programs));
  });

  // Each has a folder of its own, so that a package missing from its commands is noticed.
  test.for(recipes)("$program prints what it says", async ({ program, commands }) => {
    const file = basename(program);
    const folder = join(root, basename(program, ".ts"));
    cpSync(prepared, folder, { recursive: true, verbatimSymlinks: true });
    cpSync(program, join(folder, file));

    const stated = statedOutput(readFileSync(program, "utf8")).replace(/^ /gm, "");
    expect(await follow(folder, commands)).toBe(`${stated}\n`);
    // `tsc -p docs/examples` compiles the others.
    if (program.startsWith(FRAMEWORKS)) expect(await compile(folder, file)).toBe("");
  });
});
