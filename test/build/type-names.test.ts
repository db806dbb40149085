import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const SOURCE = new URL("../../src/", import.meta.url);
const DECLARATION = /^(?:export )?(?:abstract )?(?:class|interface|type) (\w+)/gm;

test("no two types in the source have one name", () => {
  const filesByName = new Map();
  for (const file of readdirSync(SOURCE, { recursive: true })) {
    if (!file.endsWith(".ts")) continue;
    for (const [, name] of readFileSync(new URL(file, SOURCE), "utf8").matchAll(DECLARATION)) {
      filesByName.set(name, [...(filesByName.get(name) ?? []), file]);
    }
  }
  expect(filesByName.has("Outlet")).toBe(true);
  expect([...filesByName].filter(([, files]) => files.length > 1)).toEqual([]);
});
