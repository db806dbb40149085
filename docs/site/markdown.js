/** A table cell with more characters than this is taken for prose. */
const SHORT_CELL = 40;

export function extendMarkdown(parser) {
  parser.core.ruler.push("code-in-headings", keepCodeInHeadings);
  parser.core.ruler.push("prose-cells", markProseCells);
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
  for (const [index, token] of tokens.entries()) {
    if (token.type === "td_open" && tokens[index + 1].content.length > SHORT_CELL) {
      token.attrJoin("class", "prose");
    }
  }
}
