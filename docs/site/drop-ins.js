// A drop-in is declared `const x: typeof rx.x`, and its `@function` tag has TypeDoc expand that type
// into the signatures of RxJS.

import { createRequire } from "node:module";
import { ReflectionKind, TypeScript as ts, UnknownType } from "typedoc";

const require = createRequire(import.meta.url);

/** The entry points that replace one of RxJS, and where rxjs.dev has the functions of that one. */
const REPLACED = {
  "headgate/rxjs": { entryPoint: "rxjs", folder: "index/function" },
  "headgate/rxjs/operators": { entryPoint: "rxjs/operators", folder: "operators" },
  "headgate/rxjs/fetch": { entryPoint: "rxjs/fetch", folder: "fetch" },
};

const originals = new WeakMap();
const deprecated = new WeakSet();
const cornerCases = new WeakSet();

export const isFromRxjs = (node) => node.getSourceFile().fileName.includes("/node_modules/rxjs/");

/** The name and the address on rxjs.dev of the function that `reflection` replaces, if it does. */
export const originalOf = (reflection) => originals.get(reflection);

export const isDeprecatedInRxjs = (signature) => deprecated.has(signature);

/** Keeps the types of a signature of RxJS, and none of its prose. */
export function adoptSignature({ checker }, reflection, declaration, signature) {
  if (!declaration || !reflection.parent.kindOf(ReflectionKind.Function)) return;
  noteOriginal(reflection.parent, declaration.name?.text);
  if (!isFromRxjs(declaration)) return;

  if (ts.getJSDocDeprecatedTag(declaration)) deprecated.add(reflection);
  const result = checker.typeToString(signature.getReturnType());
  if (/^Observable<(never|unknown)>$/.test(result)) cornerCases.add(reflection);

  for (const part of [reflection, ...reflection.parameters, ...(reflection.typeParameters ?? [])]) {
    delete part.comment;
  }
  // `excludeExternals` would leave an object type of RxJS without its members.
  for (const [index, { type }] of declaration.parameters.entries()) {
    if (hasObjectLiteral(type)) reflection.parameters[index].type = new UnknownType(textOf(type));
  }
}

/** @param name - Is that of the signature, so an older name leads to the function that it stands for. */
function noteOriginal(reflection, name) {
  const replaced = REPLACED[reflection.parent.name];
  if (!replaced) return;
  const home = [replaced, REPLACED["headgate/rxjs"]].find(
    ({ entryPoint }) => name in require(entryPoint),
  );
  if (home) originals.set(reflection, { name, url: `https://rxjs.dev/api/${home.folder}/${name}` });
}

const hasObjectLiteral = (node) =>
  ts.isTypeLiteralNode(node) || ts.forEachChild(node, hasObjectLiteral);

const printer = ts.createPrinter({ removeComments: true });

/** A type as it is written, on one line. */
export const textOf = (node) =>
  printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/\s+/g, " ")
    .replaceAll("; }", " }");

/** Puts a drop-in's everyday signatures first, and its comment on the first, as a function has it. */
export function arrangeSignatures({ project }) {
  const rank = (signature) => (deprecated.has(signature) ? 2 : cornerCases.has(signature) ? 1 : 0);
  for (const reflection of project.getReflectionsByKind(ReflectionKind.Function)) {
    if (!originals.has(reflection) || !reflection.comment) continue;
    reflection.signatures.sort((a, b) => rank(a) - rank(b));
    for (const signature of reflection.signatures) delete signature.comment;
    reflection.signatures[0].comment = reflection.comment;
    delete reflection.comment;
  }
}
