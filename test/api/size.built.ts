import { expect, test } from "vitest";
import { addedBy, BUNDLES } from "./bundles.js";

test.each(BUNDLES)("$label adds at most $limit bytes", async ({ contents, limit }) => {
  expect(await addedBy(contents)).toBeLessThanOrEqual(limit);
});

test("an RxJS operator does without the readers of other inputs", async () => {
  const alone = await addedBy('export { asyncMap } from "headgate/rxjs"');
  const withReaders = await addedBy('export { asyncMap, toObservable } from "headgate/rxjs"');
  expect(withReaders - alone).toBeGreaterThan(3000);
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
