import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import manifest from "./package.json" with { type: "json" };

// Tests import the public names, which resolve to the source so that no build is needed.
const alias = Object.entries(manifest.exports).flatMap(([entry, target]) =>
  typeof target === "string"
    ? []
    : {
        find: new RegExp(`^headgate${entry.slice(1)}$`),
        replacement: fileURLToPath(
          new URL(target.default.replace("dist", "src").replace(/js$/, "ts"), import.meta.url),
        ),
      },
);

alias.push({
  find: /^#node-zlib$/,
  replacement: fileURLToPath(new URL("src/zlib/node-backend.ts", import.meta.url)),
});

export default defineConfig({
  resolve: { alias },
  test: {
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 30_000,
    projects: [
      { extends: true, test: { name: "unit", include: ["test/**/*.test.ts"] } },
      // These need the data that HEADGATE_CORPUS points to.
      { extends: true, test: { name: "corpus", include: ["test/**/*.corpus.ts"] } },
      // These need the Debian packages that .ci/run installs, and the built package.
      {
        extends: true,
        test: {
          name: "services",
          include: ["test/**/*.services.ts"],
          testTimeout: 180_000,
          hookTimeout: 240_000,
          fileParallelism: false,
        },
      },
      // These need Chromium.
      {
        extends: true,
        test: {
          name: "browser",
          include: ["test/**/*.browser.ts"],
          testTimeout: 180_000,
          hookTimeout: 180_000,
          fileParallelism: false,
        },
      },
      // These install the packed package, and other runtimes, from the registry.
      {
        extends: true,
        test: {
          name: "package",
          include: ["test/**/*.package.ts"],
          testTimeout: 300_000,
          hookTimeout: 600_000,
          fileParallelism: false,
        },
      },
      // These run the built package.
      { extends: true, test: { name: "built", include: ["test/**/*.built.ts"] } },
    ],
  },
});
