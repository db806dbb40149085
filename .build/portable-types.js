// Respells the types in the declarations that need TypeScript 5.6 or 5.7, so that 5.4 reads them too.
// An older compiler would otherwise report them, or take them for `any` under `skipLibCheck`.
import ts from "typescript";

const TYPED_ARRAY = /^(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/;

const nameOf = (node) =>
  ts.isTypeReferenceNode(node) && ts.isIdentifier(node.typeName) ? node.typeName.text : "";

/** A transformer of declarations. */
export function portableTypes(context) {
  const { factory } = context;
  const type = (name, ...args) =>
    factory.createTypeReferenceNode(name, args.length > 0 ? args : undefined);

  function visit(original) {
    const node = ts.visitEachChild(original, visit, context);
    const name = nameOf(node);
    const args = node.typeArguments ?? [];

    // `slice` returns a `Uint8Array<ArrayBuffer>` wherever that type exists.
    if (TYPED_ARRAY.test(name) && args.length === 1 && nameOf(args[0]) === "ArrayBuffer") {
      const slice = factory.createLiteralTypeNode(factory.createStringLiteral("slice"));
      return type("ReturnType", factory.createIndexedAccessTypeNode(type(name), slice));
    }
    // `AsyncIterator` has always taken the type of the last value.
    if (name === "AsyncIterableIterator" && args.length > 1) {
      const parts = [type("AsyncIterator", ...args), type(name, args[0])];
      return factory.createIntersectionTypeNode(parts);
    }
    return node;
  }
  return (source) => ts.visitEachChild(source, visit, context);
}
