// Compiles as `tsc` does, into an empty folder, without the invariants and with declarations that
// older versions of TypeScript read. Then adds CommonJS.
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { writeCommonJs } from "./commonjs.js";
import { portableTypes } from "./portable-types.js";
import { stripInvariants } from "./strip-invariants.js";

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

function report(diagnostics) {
  const format = process.stdout.isTTY
    ? ts.formatDiagnosticsWithColorAndContext
    : ts.formatDiagnostics;
  process.stdout.write(
    format(ts.sortAndDeduplicateDiagnostics(diagnostics), {
      getCanonicalFileName: (name) => name,
      getCurrentDirectory: ts.sys.getCurrentDirectory,
      getNewLine: () => ts.sys.newLine,
    }),
  );
  if (diagnostics.some(({ category }) => category === ts.DiagnosticCategory.Error)) {
    process.exitCode = 1;
  }
}

const config = ts.getParsedCommandLineOfConfigFile(inProject("tsconfig.json"), undefined, {
  ...ts.sys,
  onUnRecoverableConfigFileDiagnostic(diagnostic) {
    report([diagnostic]);
    process.exit();
  },
});
rmSync(inProject("dist"), { recursive: true, force: true });

const program = ts.createProgram({
  rootNames: config.fileNames,
  options: config.options,
  configFileParsingDiagnostics: ts.getConfigFileParsingDiagnostics(config),
});
const invariantModule = program.getSourceFile(inProject("src/core/helpers/invariant.ts"));
const transformers = {
  before: [stripInvariants(program, invariantModule)],
  afterDeclarations: [portableTypes],
};
const emit = (file) => program.emit(file, undefined, undefined, false, transformers).diagnostics;

report([
  ...ts.getPreEmitDiagnostics(program),
  ...config.fileNames
    .map((name) => program.getSourceFile(name))
    .filter((file) => file !== invariantModule)
    .flatMap(emit),
]);

const { bin, imports } = JSON.parse(readFileSync(inProject("package.json"), "utf8"));
writeCommonJs(inProject("dist"), imports);
chmodSync(inProject(bin.headgate), 0o755);
