import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";

const read = (file) => readFileSync(file, "utf8");
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
const distinct = (codes) => [...new Set(codes)].sort();

const UNION_MEMBER = /^ *\| "([A-Z_]+)"/gm;
const declared = {
  "Error codes": captures(read("src/core/helpers/error-codes.ts"), UNION_MEMBER),
  Warnings: captures(read("src/core/diagnostics/warnings.ts"), UNION_MEMBER),
};

/** The source without its comments and unions, so that a code in it is one that is used. */
const program = readdirSync("src", { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => read(`src/${file}`))
  .join("\n")
  .replace(/^ *(\/\/|\/?\*).*/gm, "")
  .replace(UNION_MEMBER, "");

/** The cells of each row of the tables under a heading, without the tables' headers. */
function rowsUnder(heading) {
  const section = read("docs/errors-and-limits.md")
    .split(/^## /m)
    .find((text) => text.startsWith(`${heading}\n`));
  return captures(section, /((?:^\|.*\n)+)/gm)
    .flatMap((table) => table.trim().split("\n").slice(2))
    .map((row) => captures(row, /\|([^|]*)(?=\|)/g).map((cell) => cell.trim()));
}

describe.each(Object.keys(declared))("the tables under %s", (heading) => {
  test("list every declared code, and no other", () => {
    const listed = rowsUnder(heading).map(([code]) => code.replaceAll("`", ""));
    expect(distinct(listed)).toEqual(distinct(declared[heading]));
  });

  test("give each code a cause and a remedy", () => {
    const isWhole = (cells) => cells.length === 3 && cells.every((cell) => /\w/.test(cell));
    expect(rowsUnder(heading).filter((cells) => !isWhole(cells))).toEqual([]);
  });
});

// Both unions accept any string, so the compiler checks none of this.
describe("the declared codes", () => {
  test("are the warnings that the source gives", () => {
    const given = captures(program, /\bwarn\(\s*"([A-Z_]+)"/g);
    expect(distinct(given)).toEqual(distinct(declared.Warnings));
  });

  test("are the errors that the source raises", () => {
    const withoutWarnings = program.replace(/(?:\bwarn\(\s*|\bcode === )"[A-Z_]+"/g, "");
    const raised = [
      ...captures(withoutWarnings, /(?:Error|super)\(\s*"([A-Z_]+)"/g),
      // Some reach their constructor through a table or a helper. Those with Z_ are zlib's own.
      ...captures(withoutWarnings, /"((?!Z_)[A-Z]+(?:_[A-Z]+)+)"/g),
    ];
    expect(distinct(raised)).toEqual(distinct(declared["Error codes"]));
  });
});
