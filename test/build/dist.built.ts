import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const dist = new URL("../../dist/", import.meta.url);

test("the build has no trace of the invariants", () => {
  const files = readdirSync(dist, { recursive: true }).filter((name) => /\.[jt]s$/.test(name));
  const hasTrace = (name) =>
    /\binvariant(\(|\.js|\.d\.ts)|Invariant broken/.test(
      `${name}\n${readFileSync(new URL(name, dist))}`,
    );
  expect(files).toContain("index.js");
  expect(files.filter(hasTrace)).toEqual([]);
});
