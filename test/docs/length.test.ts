import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

/** Code counts, and punctuation does not. */
const wordsIn = (file) => readFileSync(file, "utf8").match(/\S*\w\S*/g).length;

test("the manual is under 44,000 words", () => {
  const guides = readdirSync("docs").filter((name) => name.endsWith(".md"));
  const pages = ["README.md", ...guides.map((name) => `docs/${name}`)];
  expect(pages.map(wordsIn).reduce((a, b) => a + b)).toBeLessThan(44_000);
});

test("the benchmarks are under 2,000 words", () => {
  expect(wordsIn("docs/benchmarks.md")).toBeLessThan(2000);
});
