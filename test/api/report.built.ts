// Any change to the public surface shows up in docs/api-report.txt. Accept one with `npm run api`.
import ts from "typescript";
import { expect, test } from "vitest";
import { entryPoints } from "../support/entry-points.js";

const program = ts.createProgram(
  entryPoints.map(({ types }) => types),
  { module: ts.ModuleKind.NodeNext, types: ["node"], skipLibCheck: true },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const resolve = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const isOurs = (node) => !node.getSourceFile().fileName.includes("node_modules");
const print = (node) =>
  printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^export (declare )?|^declare /, "")
    .replace(/^ +private .*\n/gm, "");

/** Our own types that these declarations mention, directly or not. */
function mentionedBy(symbols) {
  const found = new Set(symbols);
  function visit(node) {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const isType =
      symbol &&
      resolve(symbol).flags &
        (ts.SymbolFlags.Class | ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias);
    if (isType && resolve(symbol).declarations.every(isOurs)) found.add(resolve(symbol));
    ts.forEachChild(node, visit);
  }
  for (const symbol of found) symbol.declarations.filter(isOurs).forEach(visit);
  return [...found].filter((symbol) => !symbols.includes(symbol));
}

function section(title, symbols) {
  const sorted = symbols.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const ours = sorted.filter(({ declarations }) => declarations.every(isOurs));
  const passedOn = sorted.filter((symbol) => !ours.includes(symbol)).map(({ name }) => name);
  return [
    `// ${title}`,
    ...ours.map((symbol) => symbol.declarations.map(print).join("\n")),
    ...(passedOn.length > 0 ? [`// Re-exported: ${passedOn.join(", ")}`] : []),
  ].join("\n\n");
}

test("the public surface is as reported", async () => {
  const modules = entryPoints.map(({ name, types }) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(types));
    return [name, module ? checker.getExportsOfModule(module).map(resolve) : []];
  });
  const hidden = mentionedBy(modules.flatMap(([, symbols]) => symbols));
  const report = [...modules, ["Mentioned above, but not exported", hidden]].map((args) =>
    section(...args),
  );
  await expect(`${report.join("\n\n")}\n`).toMatchFileSnapshot("../../docs/api-report.txt");
});
