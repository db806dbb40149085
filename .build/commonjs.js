// Derives the CommonJS build, in dist/cjs, from the ES modules in dist.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, posix, sep } from "node:path";
import ts from "typescript";

const compilerOptions = {
  module: ts.ModuleKind.CommonJS,
  target: ts.ScriptTarget.ES2022,
  // RxJS would otherwise be copied behind a getter for each name.
  esModuleInterop: false,
  ignoreDeprecations: "6.0",
};

/** @param imports - The package's conditional imports, of which CommonJS always takes Node's. */
export function writeCommonJs(dist, imports) {
  const files = readdirSync(dist, { recursive: true }).map((file) => file.replaceAll(sep, "/"));
  // The command is run, never required.
  const library = files.filter((name) => /\.(js|d\.ts)$/.test(name) && !name.startsWith("cli/"));
  for (const file of library) {
    const [from, to] = [join(dist, file), join(dist, "cjs", file)];
    mkdirSync(dirname(to), { recursive: true });
    if (file.endsWith(".d.ts")) cpSync(from, to);
    else writeFileSync(to, convert(readFileSync(from, "utf8"), file, imports));
  }
  writeFileSync(join(dist, "cjs/package.json"), '{ "type": "commonjs" }\n');
}

function convert(code, file, imports) {
  const before = [(context) => replaceWhatCommonJsLacks(context, file, imports)];
  return ts.transpileModule(code, { compilerOptions, fileName: file, transformers: { before } })
    .outputText;
}

function replaceWhatCommonJsLacks(context, file, imports) {
  const { factory } = context;
  const pathTo = (target) => `./${posix.relative(posix.dirname(file), target)}`;
  const call = (module, name, ...args) => {
    const required = factory.createCallExpression(factory.createIdentifier("require"), undefined, [
      factory.createStringLiteral(module),
    ]);
    const callee = factory.createPropertyAccessExpression(required, name);
    return factory.createCallExpression(callee, undefined, args);
  };

  // It names the ES module, so that a thread starts from the entry that can import any module.
  function moduleUrl() {
    const folder = factory.createIdentifier("__dirname");
    const twin = factory.createStringLiteral(pathTo(`../${file}`));
    const url = call("node:url", "pathToFileURL", call("node:path", "join", folder, twin));
    return factory.createPropertyAccessExpression(url, "href");
  }

  function visit(node) {
    if (ts.isPropertyAccessExpression(node) && ts.isMetaProperty(node.expression)) {
      if (node.getText() === "import.meta.url") return moduleUrl();
    }
    if (ts.isStringLiteral(node) && ts.isImportDeclaration(node.parent) && imports[node.text]) {
      return factory.createStringLiteral(pathTo(posix.relative("dist", imports[node.text].node)));
    }
    return ts.visitEachChild(node, visit, context);
  }
  return (source) => ts.visitEachChild(source, visit, context);
}
