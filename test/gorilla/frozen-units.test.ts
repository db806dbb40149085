import { readFileSync } from "node:fs";
import { openArchive } from "headgate/gorilla";
import { describe, expect, test } from "vitest";
import { bySeries, decode, framesOf, readAll } from "./archive/support.js";
import { FROZEN_UNITS } from "./frozen-units.js";

const options = { timestamps: "bigint" };

describe.each(Object.entries(FROZEN_UNITS))("the file %s", (name, [readings, { unit }]) => {
  const bytes = readFileSync(new URL(`fixtures/v1-markers/${name}.gorilla`, import.meta.url));

  test("has markers, and reads as a stream", async () => {
    expect(framesOf(bytes).map(({ kind }) => kind)).toContain(131);
    const { events, error } = await decode([bytes], options);
    expect(error).toBeUndefined();
    expect(bySeries(events)).toEqual(bySeries(readings));
  });

  test.each([false, true])("opens with its unit, with recover: %s", async (recover) => {
    const archive = await openArchive(bytes, { recover });
    expect(archive).toMatchObject({ unit, skipped: [] });
    expect(await readAll(archive, options)).toEqual(bySeries(readings));
  });
});
