import { isValueName } from "./columns.js";
import { InputError } from "./dialect.js";
import { type CellKind, commonest, isSameName, kindOf } from "./profile.js";
import { DELIMITERS, type SplitLine, splitLine, SPACES } from "./split.js";
import { namesPart, namesTime } from "./time/names.js";
import type { ReadingOptions } from "./time/time-layout.js";
import { looksLikeDate } from "./timestamp.js";
import { looksLikeValue } from "./value.js";

/** Where a table begins. */
export interface TableStart {
  delimiter: string;
  /** Missing if the table has no header. */
  names?: string[];
  /** The number of lines down to the names, or above the data. */
  skip: number;
}

/** A line with a date or a number, and where the first of those is. */
interface DataLine extends SplitLine {
  column: number;
  isNumber: boolean;
}

const MAX_TITLE_LINES = 500;
/** Enough to see past the rows of units. */
const MAX_HEADER_ROWS = 12;
const UNIT = /^$|^[([].*[)\]]$|^[°%]|^(utc|[mun]?s|yyyy.*|dd.mm.*|mm.dd.*|hh:mm.*)$/i;

const isTimeKind = (kind: CellKind): boolean => kind !== "text" && kind !== "empty";

/** Finds a table in a file's first lines: under a line that names its time, else by its rows. */
export function findTableStart(head: readonly string[], options: ReadingOptions): TableStart {
  const texts = [...withWrappedNames(head).entries()]
    .slice(options.skip)
    .filter(([, text]) => /[^\s,;|"]/.test(text));
  const spaced = texts.slice(-20).map(([, text]) => !/[\t;|,]/.test(text) && /\S +\S/.test(text));
  const isSpaced = spaced.at(-1) && spaced.filter(Boolean).length * 2 > spaced.length;
  const tables = (isSpaced ? [...DELIMITERS, SPACES] : DELIMITERS).map((delimiter) =>
    texts.map(([index, text]) => splitLine(text, index, delimiter)),
  );
  // Commas come after the other delimiters, and a line without any is one cell.
  const likeliest = texts.map((_, at) => {
    const splits = tables.map((lines) => lines[at]);
    return splits.find(({ width }) => width > 1) ?? splits[DELIMITERS.indexOf(",")];
  });

  const named = texts
    .slice(0, MAX_TITLE_LINES)
    .flatMap((_, at) =>
      tables.map((lines) => ({ lines, at, column: timeColumn(lines[at], options) })),
    )
    .filter(({ column }) => column >= 0);
  const headers = named.filter(({ lines, at, column }) =>
    standsOverTimes(lines, at, column, options),
  );
  const isUsual = ({ lines, at }: (typeof named)[number]) => lines[at].cells.some(isValueName);
  const header =
    [...headers.filter(isUsual), ...headers].find(
      ({ lines, at, column }) => !hidesData(lines, at, column, options),
    ) ?? (headers.length === 0 ? named.find(isUsual) : undefined);
  const start = header ? under(header.lines[header.at]) : startByContent(likeliest, options);
  // A line that names a time is the header even over times that cannot be read.
  const [unread] =
    headers.length > 0 || start?.names ? [] : named.map(({ lines, at }) => lines[at]);
  if (unread && unread.index < (start?.skip ?? Infinity)) return under(unread);
  if (start) return start;
  const { index = options.skip ?? 0 } = likeliest[0] ?? {};
  throw new InputError(
    "found no table: no line has a time and a value, parted by commas, semicolons, tabs, | or spaces",
    index + 1,
  );
}

/** A spreadsheet's heading may have a line break inside its quotes. The two lines count as the second. */
function withWrappedNames(head: readonly string[]): string[] {
  const lines = [...head];
  const isOpen = (text: string): boolean => text.split('"').length % 2 === 0;
  for (let index = 1; index < Math.min(lines.length, MAX_TITLE_LINES); index++) {
    const [upper, lower] = [lines[index - 1], lines[index]];
    const joined = `${upper} ${lower}`;
    if (!isOpen(upper) || !lower.includes('"') || /(^|[\t;|,])[ "]{0,9}-?\d/.test(joined)) continue;
    const continues = /^[^"]*"\s*($|[\t;|,])/.test(lower);
    if (continues) lines.splice(index - 1, 2, "", joined);
  }
  return lines;
}

function under({ delimiter, cells, index }: SplitLine): TableStart {
  return { delimiter, names: cells, skip: index + 1 };
}

/** The column that a line names as the time, or -1. */
function timeColumn({ cells }: SplitLine, { time }: ReadingOptions): number {
  if (cells.length < 2) return -1;
  const [wanted] = time?.filter((name) => !/^\d+$/.test(name)) ?? [];
  const column = cells.findIndex((cell) => (wanted ? isSameName(cell, wanted) : namesTime(cell)));
  // "month,year" heads a table about the file.
  const hasSensor = cells.some((cell) => !namesPart(cell, "year") && !namesPart(cell, "month"));
  return column >= 0 && hasSensor && !cells.some(looksLikeDate) ? column : -1;
}

/** One row before an empty line is a table about the file, if more follows that is not like it. */
function standsOverTimes(lines: SplitLine[], at: number, column: number, options: ReadingOptions) {
  const isRow = ({ cells }: SplitLine): boolean =>
    cells.length <= lines[at].width && isTimeKind(kindOf(cells[column] ?? "", options.pattern));
  const below = lines.slice(at + 1, at + 1 + MAX_HEADER_ROWS);
  const [first, next, third] = below;
  const isAboutFile = third && isRow(first) && next.index > first.index + 1 && !isRow(next);
  if (isAboutFile && next.cells.length > 1 && !next.cells.some(looksLikeValue)) {
    return next.cells.join() === lines[at].cells.join();
  }
  return below.some(isRow);
}

/** Whether a line above a header is like the rows under it, and so is data too. */
function hidesData(lines: SplitLine[], at: number, column: number, options: ReadingOptions) {
  const kindIn = ({ cells }: SplitLine) => kindOf(cells[column] ?? "", options.pattern);
  const row = lines.slice(at + 1).find((line) => isTimeKind(kindIn(line)))!;
  return lines.slice(0, at).some((line) => {
    const hasValue = line.cells.some((cell, index) => index !== column && looksLikeValue(cell));
    return hasValue && line.width === row.width && kindIn(line) === kindIn(row);
  });
}

/** The data are the lines of the commonest shape, and the header is what stands above them. */
function startByContent(lines: SplitLine[], options: ReadingOptions): TableStart | undefined {
  const rows = lines.map((line) => asData(line, options));
  const shapeOf = (row?: DataLine) =>
    row && [row.delimiter, row.width, row.column, row.isNumber].join();
  const shape = commonest(rows.flatMap((row) => shapeOf(row) ?? []));
  if (shape === undefined) return undefined;
  let at = rows.findIndex((row) => shapeOf(row) === shape);
  const { delimiter, width, column, isNumber } = rows[at]!;
  // A row that is damaged or cut short is data, so that it is not lost in silence.
  const isData = (row?: DataLine): boolean =>
    row?.delimiter === delimiter &&
    ((row.width === width && row.cells.some(looksLikeValue)) ||
      (!isNumber && !row.isNumber && row.column === column));
  const earliest = rows.findIndex((row) => isData(row) && !row!.isNumber);
  if (!isNumber) at = Math.min(at, earliest);
  // Sensors may be named by numbers, such as their depths.
  const isNames = ({ cells }: DataLine) =>
    !isNumber && width > 2 && !/\d/.test(cells[column] ?? "");
  while (isData(rows[at - 1]) && !isNames(rows[at - 1]!)) at--;

  const header = namesAbove(lines.slice(Math.max(at - MAX_HEADER_ROWS, 0), at), rows[at]!);
  return header ? under(header) : { delimiter, skip: lines[at].index };
}

function asData(line: SplitLine, { pattern }: ReadingOptions): DataLine | undefined {
  if (line.width < 2) return undefined;
  const kinds = line.cells.slice(0, 20).map((cell) => kindOf(cell, pattern));
  const date = kinds.indexOf("date");
  const column = date >= 0 ? date : kinds.findIndex((kind) => isTimeKind(kind) && kind !== "clock");
  return column < 0 ? undefined : { ...line, column, isNumber: date < 0 };
}

/** Of several rows of header, the lowest that has distinct names rather than units. */
function namesAbove(lines: SplitLine[], row: DataLine): SplitLine | undefined {
  const fits = ({ delimiter, cells }: SplitLine): boolean =>
    delimiter === row.delimiter && cells.length >= Math.max(row.cells.length, 2);
  const nearest = lines.at(-1);
  if (nearest?.delimiter !== row.delimiter || nearest.width < 2) return undefined;
  const isUnits = ({ cells }: SplitLine): boolean => cells.some((cell) => UNIT.test(cell));
  const upper = lines.slice(0, -1);
  const block = [...upper.slice(upper.findLastIndex((line) => !fits(line)) + 1), nearest].filter(
    fits,
  );
  const distinct = block.filter(({ cells }) => new Set(cells).size === cells.length);
  const header = distinct.findLast((line) => !isUnits(line)) ?? distinct[0] ?? block.at(-1);
  // A title may have commas of its own, and then has more cells than any row.
  return header && row.width === 2 && header.cells.length > 2 && !header.cells.some(namesTime)
    ? undefined
    : header;
}
