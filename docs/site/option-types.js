// Asks the compiler which options a signature takes. TypeDoc's model cannot say, since it leaves
// intersections, `Omit` and types that are not exported unresolved.

import { TypeScript as ts } from "typedoc";

const OPTIONS_PARAMETER = /^(options|init|rate|strategy|subject)$|config$/i;

const takesOptions = (parameter) => OPTIONS_PARAMETER.test(parameter.name);
const isOptional = (property) => Boolean(property.flags & ts.SymbolFlags.Optional);
const isMethod = (property) => Boolean(property.flags & ts.SymbolFlags.Method);
const isInternal = (property) => property.getJsDocTags().some(({ name }) => name === "internal");

export const isForeign = (node) => node.getSourceFile().fileName.includes("/node_modules/");

/** The object types that a signature accepts as options. */
export function shapesTakenBy(checker, signature) {
  return signature.parameters
    .filter(takesOptions)
    .flatMap((parameter) => shapesOf(checker, checker.getTypeOfSymbol(parameter)));
}

/** Whether the options of a method depend on a type argument of its object, as those of `branch` do. */
export function hasGenericOptions(checker, signature) {
  return signature.parameters.filter(takesOptions).some(({ valueDeclaration }) => {
    const node = valueDeclaration?.type;
    return node && checker.getTypeFromTypeNode(node).isTypeParameter();
  });
}

/** The options of such methods of a signature's result, which only that signature can tell. */
export function shapesTakenByResult(checker, signature) {
  const methods = checker.getPropertiesOfType(signature.getReturnType()).filter(isMethod);
  return methods.flatMap((method) =>
    checker
      .getTypeOfSymbol(method)
      .getCallSignatures()
      .filter((overload) => hasGenericOptions(checker, overload))
      .map((overload) => ({ method: method.name, shapes: shapesTakenBy(checker, overload) })),
  );
}

function shapesOf(checker, type) {
  if (type.isUnion()) return type.types.flatMap((member) => shapesOf(checker, member));
  if (type.isTypeParameter()) {
    const bound = type.getConstraint() ?? type.getDefault();
    return bound ? shapesOf(checker, bound) : [];
  }
  if (checker.isArrayType(type)) return shapesOf(checker, checker.getTypeArguments(type)[0]);
  const isObject = type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection);
  const isInstance = type.getSymbol()?.flags & ts.SymbolFlags.Class;
  return isObject && !isInstance && type.getCallSignatures().length === 0 ? [type] : [];
}

/** Tells settings from an object that is passed as a whole, such as a signal, a limiter or a codec. */
function isSettings(checker, shape) {
  // Such a type stands for a class of the platform or of another package.
  if (shape.getSymbol()?.name.endsWith("Like")) return false;
  return checker
    .getPropertiesOfType(shape)
    .every((property) => !isMethod(property) && !property.declarations?.some(isForeign));
}

/** Every option of any of `shapes`, each followed by the options inside it. */
export function optionsOf(checker, shapes, prefix = "", depth = 0) {
  const all = shapes.flatMap((shape) => checker.getPropertiesOfType(shape));
  const names = new Set(all.filter((property) => !isInternal(property)).map(({ name }) => name));
  return [...names].flatMap((name) => {
    const properties = all.filter((property) => property.name === name);
    const declarations = [...new Set(properties.flatMap(({ declarations }) => declarations))];
    const types = properties.map((property) => checker.getTypeOfSymbol(property));
    // An option such as `batchers` has one object under each name that the user chooses.
    const named = declarations.find(({ type }) => type && ts.isMappedTypeNode(type))?.type.type;
    const inner = (named ? [checker.getTypeFromTypeNode(named)] : types)
      .filter((type) => !checker.getNonNullableType(type).isTypeParameter())
      .flatMap((type) => shapesOf(checker, type))
      .filter((shape) => isSettings(checker, shape));
    const path = prefix + name;
    const option = {
      path,
      depth,
      declarations,
      isRequired: properties.length === shapes.length && !properties.some(isOptional),
      choices: choicesOf(checker, types),
    };
    const innerPrefix = named ? `${path}[name].` : `${path}.`;
    return [option, ...optionsOf(checker, [...new Set(inner)], innerPrefix, depth + 1)];
  });
}

/** The strings that an option may be, if it can be nothing else. They say more than an alias does. */
function choicesOf(checker, types) {
  const members = types
    .map((type) => checker.getNonNullableType(checker.getBaseConstraintOfType(type) ?? type))
    .flatMap((type) => (type.isUnion() ? type.types : type));
  if (!members.every((member) => member.isStringLiteral())) return undefined;
  return [...new Set(members.map(({ value }) => value))];
}

/** The declarations that an interface's member overrides, nearest first. */
export function overriddenBy(checker, { parent, name }) {
  if (!ts.isInterfaceDeclaration(parent)) return [];
  return checker
    .getBaseTypes(checker.getTypeAtLocation(parent))
    .flatMap((base) => base.getProperty(name.text)?.declarations ?? [])
    .flatMap((declaration) => [declaration, ...overriddenBy(checker, declaration)]);
}
