/** Control characters, line separators, and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Spells out, as JSON would, each character that a terminal would obey instead of showing. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

/** Aligns rows in columns: to the right, except for those under the headings in `left`. */
export function table(rows: readonly string[][], left: readonly string[]): string[] {
  return [...tableLines(() => rows, left)];
}

/** {@link table} for rows that are too many to hold. They are read twice. */
export function* tableLines(
  rows: () => Iterable<readonly string[]>,
  left: readonly string[],
): Generator<string> {
  const [headings] = rows();
  const widths = headings.map(() => 0);
  for (const row of rows()) {
    row.forEach((cell, i) => (widths[i] = Math.max(widths[i], printable(cell).length)));
  }
  const pad = (cell: string, i: number): string =>
    left.includes(headings[i]) ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  for (const row of rows()) yield row.map(printable).map(pad).join("  ").trimEnd();
}

/** A value to six digits, for a table. */
export function rounded(value: number): string {
  return String(Number(value.toPrecision(6)));
}
