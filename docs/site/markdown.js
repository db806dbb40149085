/** A table cell with more characters than this is taken for prose. */
const SHORT_CELL = 40;

const isProse = (cell) => cell.text.length > SHORT_CELL;

export function extendMarkdown(parser) {
  parser.core.ruler.push("code-in-headings", keepCodeInHeadings);
  parser.core.ruler.push("prose-cells", markProseCells);
  parser.core.ruler.push("stacking-tables", markStackingTables);
  parser.core.ruler.push("code-rows", anchorCodeRows);
}

/**
 * Counts a heading's code as part of its text. TypeDoc leaves code out of "On This Page" and of
 * anchors, which then differ from those of other Markdown viewers.
 */
function keepCodeInHeadings({ tokens, Token }) {
  const headings = tokens.filter((_, index) => tokens[index - 1]?.type === "heading_open");
  for (const token of headings.flatMap((heading) => heading.children)) {
    if (token.type !== "code_inline") continue;
    token.children = [Object.assign(new Token("text", "", 0), { content: token.content })];
  }
}

/** Lets the style sheet keep prose wide enough to read, and columns of numbers narrow. */
function markProseCells({ tokens }) {
  const cells = tablesIn(tokens).flatMap(({ rows }) => rows.slice(1).flatMap((row) => row.cells));
  for (const { token } of cells.filter(isProse)) token.attrJoin("class", "prose");
}

/** Each table as its opening token and its rows, the first of which has the headings. */
function tablesIn(tokens) {
  const tables = [];
  for (const [index, token] of tokens.entries()) {
    if (token.type === "table_open") tables.push({ token, rows: [] });
    else if (token.type === "tr_open") tables.at(-1).rows.push({ token, cells: [] });
    else if (token.type === "th_open" || token.type === "td_open") {
      const { cells } = tables.at(-1).rows.at(-1);
      cells.push({ token, text: tokens[index + 1].content });
    }
  }
  return tables;
}

/** Lets the style sheet stack the cells of a row where its prose would be off the screen. */
function markStackingTables({ tokens }) {
  for (const { token, rows } of tablesIn(tokens)) {
    const [head, ...body] = rows;
    const hasProse = body.some(({ cells }) => cells.slice(1).some(isProse));
    if (head.cells.length < 3 || !hasProse) continue;
    token.attrJoin("class", "stacking");
    for (const { cells } of body) {
      for (const [column, cell] of cells.entries()) {
        cell.token.attrSet("data-heading", head.cells[column].text.replaceAll("`", ""));
      }
    }
  }
}

/** Gives the row of an error or a warning its code as an anchor. A code's later rows are numbered. */
function anchorCodeRows({ tokens }) {
  const counts = new Map();
  for (const { rows } of tablesIn(tokens).filter(({ rows }) => rows[0].cells[0].text === "Code")) {
    for (const { token, cells } of rows) {
      const [, code] = /^`([A-Z][A-Z_]+)`$/.exec(cells[0].text) ?? [];
      if (!code) continue;
      const count = (counts.get(code) ?? 0) + 1;
      counts.set(code, count);
      token.attrSet("id", count === 1 ? code : `${code}-${count}`);
    }
  }
}
