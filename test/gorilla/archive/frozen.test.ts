import { readFileSync } from "node:fs";
import { openArchive } from "headgate/gorilla";
import { expect, test } from "vitest";
import { FROZEN } from "./frozen.js";
import { bySeries, decode, framesOf, readAll } from "./support.js";

const fixture = (name) =>
  readFileSync(new URL(`../fixtures/v1-archive/${name}.gorilla`, import.meta.url));
const options = { timestamps: "bigint" };

test.each(Object.keys(FROZEN))(
  "the archive %s reads as a stream and by its index",
  async (name) => {
    const expected = bySeries(FROZEN[name][0]);
    const { events, error } = await decode([fixture(name)], options);
    expect(error).toBeUndefined();
    expect(bySeries(events)).toEqual(expected);
    expect(await readAll(await openArchive(fixture(name)), options)).toEqual(expected);
  },
);

test("the frozen archives use every kind of frame", () => {
  const kinds = Object.keys(FROZEN).flatMap((name) =>
    framesOf(fixture(name)).map(({ kind }) => kind),
  );
  expect(new Set(kinds)).toEqual(new Set([0, 3, 4, 5, 128, 129, 130]));
});
