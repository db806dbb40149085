const WIDTH = 720;
const LABELS = 290;
const BARS = 360;
const ROW = 22;

const escape = (text) => text.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);

/** An SVG bar chart of a benchmark's figures, with the peers' bars in grey. */
export function barChart({ unit, figures, lowerIsBetter }, show) {
  const entries = Object.entries(figures).sort((a, b) =>
    lowerIsBetter ? a[1] - b[1] : b[1] - a[1],
  );
  const largest = Math.max(...Object.values(figures), Number.MIN_VALUE);
  const rows = entries.map(([name, figure], i) => {
    const y = (i + 1) * ROW + 8;
    const width = Math.max(Math.round((figure / largest) * BARS), 1);
    const fill = name.startsWith("Headgate") ? "#0b72b9" : "#a9b1ba";
    return (
      `<text x="${LABELS - 8}" y="${y + 12}" text-anchor="end">${escape(name)}</text>` +
      `<rect x="${LABELS}" y="${y}" width="${width}" height="16" fill="${fill}"/>` +
      `<text x="${LABELS + width + 6}" y="${y + 12}">${show(figure)}</text>`
    );
  });
  const height = (entries.length + 1) * ROW + 12;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    `<text x="${LABELS}" y="18" fill="#555">${escape(unit)}, ${lowerIsBetter ? "lower" : "higher"} is better</text>`,
    ...rows,
    "</svg>\n",
  ].join("\n");
}
