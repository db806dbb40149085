import ts from "typescript";
import { expect, test } from "vitest";
import { stripInvariants } from "../../.build/strip-invariants.js";

const IMPORT = 'import { invariant } from "./invariant.js";';

/** The JavaScript for `source`, on one line. */
function compile(source: string) {
  const files = {
    "/invariant.ts": "export function invariant(holds: boolean, what: string): void {}",
    "/main.ts": source,
  };
  const options = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    verbatimModuleSyntax: true,
    noLib: true,
    types: [],
  };
  const program = ts.createProgram(Object.keys(files), options, {
    ...ts.createCompilerHost(options),
    fileExists: (name) => name in files,
    getSourceFile: (name, version) => ts.createSourceFile(name, files[name], version),
  });
  let output = "";
  program.emit(program.getSourceFile("/main.ts"), (_, text) => (output = text), undefined, false, {
    before: [stripInvariants(program, program.getSourceFile("/invariant.ts"))],
  });
  return output.replace(/\s+/g, " ").replace('"use strict";', "").replace("export {};", "").trim();
}

test.for([
  ['a(); invariant(costly(), "x"); b();', "a(); b();"],
  ['class A { f() { invariant(true, "x"); } }', "class A { f() { } }"],
  ['if (a) invariant(b, "x"); else c(); d();', "if (a) { } else c(); d();"],
  ['for (const a of b) invariant(a, "x"); c();', "for (const a of b) { } c();"],
  ['switch (a) { case 1: invariant(b, "x"); break; }', "switch (a) { case 1: break; }"],
])("%s loses its invariant and the import", ([source, expected]) => {
  expect(compile(IMPORT + source)).toBe(expected);
});

test("a renamed import is removed too", () => {
  const source = 'import { invariant as must } from "./invariant.js"; must(true, "x"); a();';
  expect(compile(source)).toBe("a();");
});

test("other things of that name stay", () => {
  const source = "function f(invariant) { invariant(1); a.invariant(2); }";
  expect(compile(IMPORT + source)).toBe(source);
});

test.for([
  'const f = () => invariant(true, "x");',
  'a && invariant(true, "x");',
  "const checks = { invariant };",
  "export { invariant };",
  'export * from "./invariant.js";',
])("%s fails the build", (source) => {
  expect(() => compile(`${IMPORT}\n${source}`)).toThrow(/main\.ts:2: invariant can only be called/);
});
