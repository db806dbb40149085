import { defineConfig } from "vitest/config";
import { aliasesTo } from "./test/support/bundle.js";

const common = {
  setupFiles: ["test/support/setup.ts"],
  testTimeout: 30_000,
  // Vitest's default leaves one core idle, which on a small machine is half of them.
  maxWorkers: "100%",
};

const inBrowser = {
  include: ["test/**/*.browser.ts"],
  testTimeout: 180_000,
  hookTimeout: 180_000,
  fileParallelism: false,
  // The files share one build of the page that they test in.
  isolate: false,
};

const NEED_ISOLATION = [
  // An AsyncLocalStorage slows every later promise of its process.
  "test/core/async-scope.test.ts",
  // Its short timeouts need streams that give way by the real clock.
  "test/testing/conformance.test.ts",
  // These load modules afresh, or check which file a stack trace names.
  "test/gorilla/containers/zstd*.test.ts",
  "test/polyfill/polyfill.test.ts",
  "test/rxjs/warnings.test.ts",
  // A process reports each unknown option once, and this uses up all that it remembers.
  "test/core/unknown-options.test.ts",
  // Its "beforeExit" would reach the sources that other files have left paused.
  "test/rxjs/stalls.test.ts",
];

/** The share of each long search that the unit tests run: see test/support/effort.ts. */
const effortIn = (mode: string) => ({
  HEADGATE_EFFORT: process.env.HEADGATE_EFFORT ?? (mode === "thorough" ? "1" : "0.1"),
});

// `--mode source` runs the unit tests without the bundle, for coverage, watching and debugging.
export default defineConfig(({ mode }) => ({
  // Tests import the public names, which resolve to the source so that no build is needed.
  resolve: { alias: aliasesTo("source") },
  test: {
    ...common,
    coverage: {
      include: ["src/**/*.ts"],
      reportsDirectory: ".cache/coverage",
      reporter: [["text", { skipFull: true }], "html", "json"],
    },
    projects: [
      {
        resolve: { alias: aliasesTo(mode === "source" ? "source" : "bundled") },
        test: {
          ...common,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: NEED_ISOLATION,
          env: effortIn(mode),
          // Starting a process for each file would take as long as the tests.
          isolate: false,
          execArgv: ["--max-semi-space-size=64"],
          globalSetup: "test/support/bundle.ts",
          server: { deps: { external: [/test-bundle/] } },
        },
      },
      { extends: true, test: { name: "isolated", include: NEED_ISOLATION, env: effortIn(mode) } },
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
        test: { ...inBrowser, name: "browser", exclude: ["test/browser/firefox*"] },
      },
      // These need Firefox, in which they repeat the tests of the library.
      {
        extends: true,
        test: {
          ...inBrowser,
          name: "firefox",
          // Playwright drives the first two, and Firefox has no Observable of its own.
          exclude: ["test/browser/{demo,site,observable}*"],
          env: { HEADGATE_BROWSER: "firefox" },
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
}));
