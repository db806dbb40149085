import type { ColumnRoles } from "./columns.js";
import { quote } from "./dialect.js";

const MAX_COLUMNS_NAMED = 10;

interface OmissionCount {
  count: number;
  first?: string;
}

/** What an input held that is not stored, so that nothing is lost in silence. */
export class Omissions {
  readonly cells: OmissionCount = { count: 0 };
  readonly rows: OmissionCount = { count: 0 };
  readonly #roundings: OmissionCount = { count: 0 };
  readonly #units: OmissionCount = { count: 0 };
  readonly #columns = new Set<string>();
  #latest: ColumnRoles | undefined;

  addCell(line: number, column: string, text: string): void {
    this.cells.count++;
    this.cells.first ??= `line ${line}, column ${quote(column)} (${text ? quote(text) : "empty"})`;
  }

  addRow(line: number, kind: string): void {
    this.rows.count++;
    this.rows.first ??= `line ${line} (${kind})`;
  }

  addRounding(line: number): void {
    this.#roundings.count++;
    this.#roundings.first ??= `line ${line}. A lone series holds 64-bit floats`;
  }

  addUnit(line: number, text: string): void {
    this.#units.count++;
    this.#units.first ??= `line ${line} (${quote(text)})`;
  }

  addColumns(columns: ColumnRoles): void {
    if (columns === this.#latest) return;
    this.#latest = columns;
    for (const name of columns.leftOut) {
      if (this.#columns.size <= MAX_COLUMNS_NAMED) this.#columns.add(name);
    }
  }

  /** A sentence for each kind of omission that there was. */
  describe(): string[] {
    const sentences = [
      ...tell("passed over", this.cells, "cell"),
      ...tell("passed over", this.rows, "row"),
      ...tell("rounded", this.#roundings, "whole number"),
      ...tell("left out the unit of", this.#units, "value"),
    ];
    if (this.#columns.size === 0) return sentences;
    const names = [...this.#columns].map((name, i) => (i < MAX_COLUMNS_NAMED ? quote(name) : "…"));
    const noun = names.length > 1 ? "columns" : "column";
    const advice = "Pass --series for a column of sensor names, or --value for each to keep";
    return [...sentences, `left out the ${noun} ${names.join(", ")}. ${advice}`];
  }
}

function tell(verb: string, { count, first }: OmissionCount, noun: string): string[] {
  if (count === 0) return [];
  const many = `${count.toLocaleString("en")} ${noun}s, the first`;
  return [`${verb} ${count === 1 ? `1 ${noun},` : many} on ${first}`];
}
