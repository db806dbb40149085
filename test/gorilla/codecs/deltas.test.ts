import { decompress } from "headgate/gorilla";
import { expect, test } from "vitest";
import { blockOf, fileOf, thrownBy } from "../support.js";

// These follow docs/gorilla-codecs.md.
function number(value) {
  const digits = value === 0 ? "" : value.toString(2);
  const length = (digits.length + 1).toString(2);
  return "0".repeat(length.length - 1) + length + digits.slice(1);
}
const signed = (value) => number(Math.abs(value)) + (value === 0 ? "" : value < 0 ? "1" : "0");
const listOfOne = (item) => number(0) + signed(item) + number(0);

/** Five timestamps between 0 and 50, whose steps are `usual` but for one `other` after `gap`. */
function clock({ first = 0, usual = 10, gap = 2, other = 20 }) {
  const head = signed(0) + number(0) + "00";
  const steps = "0" + signed(usual) + number(1) + listOfOne(gap) + listOfOne(other);
  const timestamps = number(first) + head + steps;
  return fileOf(
    blockOf({ codecs: [2, 1], count: 5, span: 50n, timestamps, values: "0".repeat(68) }),
  );
}

test.each([
  [{}, [0, 10, 20, 40, 50]],
  [{ gap: 0 }, [0, 20, 30, 40, 50]],
  [{ gap: 3 }, [0, 10, 20, 30, 50]],
  [{ first: 50, usual: -10, other: -20 }, [50, 40, 30, 10, 0]],
])("the clock %o is read", (fields, expected) => {
  for (const timestamps of ["number", "bigint"] as const) {
    expect(decompress(clock(fields), { timestamps }).map(([time]) => Number(time))).toEqual(
      expected,
    );
  }
});

test.each([
  ["starts past its range", { first: 55, usual: -10, other: -20 }],
  ["ends past it", { other: 21 }],
  ["leaves it and jumps back", { usual: 30, other: -50 }],
  ["jumps below it and returns", { other: -25 }],
  ["has a gap past its end", { gap: 4 }],
  ["has a negative gap", { gap: -1 }],
])("a clock that %s is refused", (_, fields) => {
  for (const timestamps of ["number", "bigint"] as const) {
    expect(thrownBy(() => decompress(clock(fields), { timestamps })).code).toBe("CORRUPT");
  }
});
