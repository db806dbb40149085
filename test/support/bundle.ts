// Through Vite, hundreds of modules load slowly and call each other slowly. So in the unit tests
// the public names resolve to a bundle, which Node loads itself.
import { rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";
import manifest from "../../package.json" with { type: "json" };

const fromRoot = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** A folder for each process, so that two runs at once do not write over each other. */
const outdir = fromRoot(`.cache/test-bundle/${process.pid}`);
const nodeZlib = fromRoot("src/zlib/node-backend.ts");

const entries = Object.entries(manifest.exports).flatMap(([entry, target]) =>
  typeof target === "string"
    ? []
    : {
        find: new RegExp(`^headgate${entry.slice(1)}$`),
        source: fromRoot(target.default.replace("dist", "src").replace(/js$/, "ts")),
        bundled: target.default.replace("./dist", outdir),
      },
);

/** Aliases that resolve the package's public names to the source or to its bundle. */
export const aliasesTo = (form: "source" | "bundled") => [
  ...entries.map((entry) => ({ find: entry.find, replacement: entry[form] })),
  { find: /^#node-zlib$/, replacement: nodeZlib },
];

const steadyPacer: Plugin = {
  name: "steady-pacer",
  setup: (bundler) =>
    bundler.onResolve({ filter: /real-time\.js$/ }, ({ importer }) =>
      importer === fromRoot("src/core/protocol/pacer.ts")
        ? { path: fromRoot("test/support/pacer-clock.ts") }
        : undefined,
    ),
};

/** Vitest's global setup. Unlike the build, the bundle keeps the invariants. */
export default async function bundle() {
  await build({
    entryPoints: entries.map(({ source }) => source),
    outbase: fromRoot("src"),
    outdir,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    packages: "external",
    plugins: [steadyPacer],
    alias: { "#node-zlib": nodeZlib, "#node-threads": fromRoot("src/threads/node-runtime.ts") },
  });
  return () => rm(outdir, { recursive: true });
}
