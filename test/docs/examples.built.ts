import { execFile } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import ts from "typescript";
import { beforeAll, expect, test } from "vitest";
import { entryPoints } from "../support/entry-points.js";
import { documentedExamples, examplePrograms } from "./examples.js";

// Inside the package, so that "headgate" resolves through its exports to the build.
const FOLDER = ".cache/examples";
const examples = documentedExamples().map((example) => ({
  ...example,
  path: `${FOLDER}/${example.name.replace(/\W/g, "-")}`,
}));
const declarations = entryPoints.map(({ types }) => types);
const squeeze = (text) => text.replace(/\s/g, "");
let program;

async function printedBy(args, timeout = 25_000) {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, {
    env: { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined },
    timeout,
  });
  return squeeze(stdout + stderr);
}

beforeAll(() => {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  for (const { path, code } of examples) writeFileSync(`${path}.ts`, `${code}\nexport {};\n`);
  program = ts.createProgram([...examples.map(({ path }) => `${path}.ts`), ...declarations], {
    target: ts.ScriptTarget.ES2022,
    lib: ["lib.esnext.d.ts", "lib.dom.d.ts"],
    module: ts.ModuleKind.NodeNext,
    types: ["node"],
    strict: true,
    skipLibCheck: true,
  });
  program.emit();
}, 120_000);

test.concurrent.for(examples)(
  "$name compiles and prints what it says",
  async ({ path, output }, { expect }) => {
    const problems = ts.getPreEmitDiagnostics(program, program.getSourceFile(`${path}.ts`));
    expect(
      problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n")),
    ).toEqual([]);
    expect(await printedBy([`${path}.js`])).toBe(squeeze(output));
  },
);

// Some start PGlite, which takes many seconds on a busy machine.
test.for(examplePrograms())(
  "$name prints what it says",
  { timeout: 120_000 },
  async ({ name, output }) => {
    expect(output).not.toBe("");
    expect(await printedBy(["node_modules/tsx/dist/cli.mjs", name], 110_000)).toBe(squeeze(output));
  },
);

/** Users implement these types, or meet them only inside an example of their own. */
const IMPLEMENTED_BY_USERS =
  /^(Subscriber|Acknowledger|Broker|Dispatch.*|PendingEvents|.*(Like|Codec|Client|Database)|JetStream.*)$/;

test("every public function, class and method has an example", () => {
  const checker = program.getTypeChecker();
  const exported = declarations
    .map((file) => checker.getSymbolAtLocation(program.getSourceFile(file)))
    .flatMap((module) => (module ? checker.getExportsOfModule(module) : []))
    .map((symbol) =>
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    )
    .filter(
      ({ declarations }) => !declarations[0].getSourceFile().fileName.includes("node_modules"),
    )
    .filter(({ name }) => !name.endsWith("Error") && !IMPLEMENTED_BY_USERS.test(name));
  const members = exported.flatMap((symbol) => [...(symbol.members?.values() ?? [])]);
  const { Class, Function, Method, Variable } = ts.SymbolFlags;
  const isCallable = (symbol) =>
    symbol.flags & (Class | Function | Method) ||
    (symbol.flags & Variable && checker.getTypeOfSymbol(symbol).getCallSignatures().length > 0);
  const isPublic = ({ name, valueDeclaration }) =>
    /^[a-z]/i.test(name) &&
    !(
      ts.getCombinedModifierFlags(valueDeclaration) &
      ts.ModifierFlags.NonPublicAccessibilityModifier
    );
  const lacking = [...exported, ...members]
    .filter((symbol) => isCallable(symbol) && isPublic(symbol))
    .filter((symbol) => !symbol.getJsDocTags(checker).some((tag) => tag.name === "example"));
  expect(lacking.map(({ name }) => name)).toEqual([]);
});
