import { expect, test } from "vitest";
import { addedBy, BUNDLES } from "./bundles.js";

test.each(BUNDLES)("$label adds at most $limit bytes", async ({ contents, limit }) => {
  expect(await addedBy(contents)).toBeLessThanOrEqual(limit);
});

test.each([
  "",
  "/rxjs",
  "/rxjs/operators",
  "/rxjs/fetch",
  "/flow",
  "/gorilla",
  "/zlib",
  "/pipeline",
])("an unused import of headgate%s adds nothing", async (entry) => {
  expect(await addedBy(`import * as unused from "headgate${entry}"`)).toBeLessThan(60);
});
