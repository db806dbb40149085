import { expect, test } from "vitest";
import { addedBy, BUNDLES } from "./bundles.js";

test.each(BUNDLES)("$label adds at most $ceiling bytes", async ({ contents, ceiling }) => {
  expect(await addedBy(contents)).toBeLessThanOrEqual(ceiling);
});

test.each(["", "/rxjs", "/flow", "/gorilla", "/zlib", "/pipeline"])(
  "an unused import of headgate%s adds nothing",
  async (entry) => {
    expect(await addedBy(`import * as unused from "headgate${entry}"`)).toBeLessThan(60);
  },
);
