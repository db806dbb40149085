import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

const engine = ["core", "sources", "operators", "tasks", "dispatch", "sinks", "web"];

export default defineConfig(
  { ignores: ["dist", ".cache", "docs/api"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] },
  },
  {
    files: ["test/package/commonjs/**/*.{js,cjs}"],
    languageOptions: { sourceType: "commonjs", globals: { ...globals.jest, Zone: "readonly" } },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  {
    files: ["src/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-floating-promises": "error",
      "no-restricted-syntax": [
        "error",
        {
          selector: "[accessibility='private']:not([kind='constructor'])",
          message: "Write #name. In an object that users hold and may proxy, mark it @internal.",
        },
      ],
    },
  },
  {
    files: ["src/**/*.ts"],
    // These mean a date: a file's time of creation, and the dates in HTTP headers.
    ignores: [
      "src/gorilla/gorilla-stream/header.ts",
      "src/http/reading/ranges.ts",
      "src/core/helpers/retry-rule.ts",
    ],
    rules: {
      "no-restricted-properties": [
        "error",
        {
          object: "Date",
          property: "now",
          message: "The date can step. Measure durations with now() from core/helpers/clock.ts.",
        },
      ],
    },
  },
  {
    files: engine.map((folder) => `src/${folder}/**/*.ts`),
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "^[^.]", message: "The engine imports no package." }] },
      ],
    },
  },
);
