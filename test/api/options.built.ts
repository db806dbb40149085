// Finds every object of options in the declared types, and checks that a wrong name in it is reported.
import ts from "typescript";
import { expect, test } from "vitest";
import { entryPoints } from "../support/entry-points.js";
import { fullWarnings } from "../support/large.js";
import { OPTION_CALLS } from "../support/option-calls.js";

/** Only what is nested in these is checked, since the rest passes on to `fetch`. */
const PASSED_ON = ["headgate/http: download", "headgate/http: fetchEvents"];
/** Users implement or receive these, or their options are the platform's. */
const NOT_CALLED_BY_USERS = /(Error|Like|Client)$|^(JetStream|Dispatch)/;

const program = ts.createProgram(
  entryPoints.map(({ types }) => types),
  { module: ts.ModuleKind.NodeNext, types: ["node"], skipLibCheck: true },
);
const checker = program.getTypeChecker();
const isOurs = ({ declarations }) =>
  declarations?.every((node) => !node.getSourceFile().fileName.includes("node_modules"));
const resolve = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const partsOf = (type) => (type.isUnionOrIntersection() ? type.types.flatMap(partsOf) : [type]);
const nameOf = (type) => type.aliasSymbol?.name ?? type.symbol?.name ?? "";

/** An interface that is named as options, or an object type that is written in place. */
const isOptions = (type) =>
  /Options$|Window$|^(__type|Pick|Omit)$/.test(nameOf(type)) &&
  type.getCallSignatures().length === 0 &&
  type.getProperties().some((property) => !(property.flags & ts.SymbolFlags.Method));

function* nestedPaths(type, path = []) {
  for (const property of partsOf(type).flatMap((part) => part.getProperties())) {
    if (!isOurs(property)) continue;
    for (const part of partsOf(checker.getTypeOfSymbol(property)).filter(isOptions)) {
      yield [...path, property.name].join(".");
      yield* nestedPaths(part, [...path, property.name]);
    }
  }
}

/** The types of the parameters that take options, in all overloads. */
function optionsOf(symbol) {
  const type = checker.getTypeOfSymbol(symbol);
  return [...type.getCallSignatures(), ...type.getConstructSignatures()]
    .flatMap(({ parameters }) => parameters)
    .filter(isOurs)
    .filter(({ valueDeclaration }) =>
      /\boptions\??:|^(strategy|subject)\b|(Options|RateLimits)\b/.test(valueDeclaration.getText()),
    )
    .filter((parameter) => !/^(Dispatcher|Acknowledger)$/.test(nameOf(typeOf(parameter))))
    .map(typeOf);
}

function typeOf(symbol) {
  return checker.getTypeOfSymbol(symbol);
}

const found = new Map();
const seen = new Set();
function visit(key, symbol) {
  // The same function may be exported twice, and a method may be inherited.
  const node = symbol.valueDeclaration;
  if (!node || !isOurs(symbol) || seen.has(node)) return;
  seen.add(node);
  const types = optionsOf(symbol);
  if (types.length > 0) found.set(key, [...new Set(types.flatMap((t) => [...nestedPaths(t)]))]);
}

for (const { name: entry, types } of entryPoints) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(types));
  for (const symbol of module ? checker.getExportsOfModule(module).map(resolve) : []) {
    if (!isOurs(symbol) || NOT_CALLED_BY_USERS.test(symbol.name)) continue;
    // An alias, such as the `flatMap` of RxJS, is the function that it stands for.
    if (!(symbol.flags & ts.SymbolFlags.Variable)) visit(`${entry}: ${symbol.name}`, symbol);
    if (!(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface))) continue;
    const members = [typeOf(symbol), checker.getDeclaredTypeOfSymbol(symbol)];
    for (const member of members.flatMap((type) => type.getProperties()))
      visit(`${entry}: ${symbol.name}.${member.name}`, member);
  }
}

test("the table has every public function that takes options", () => {
  expect(Object.keys(OPTION_CALLS).sort()).toEqual([...found.keys()].sort());
});

const cases = [...found].flatMap(([key, paths]) =>
  [...(PASSED_ON.includes(key) ? [] : [""]), ...paths.map((path) => `${path}.`)].map((path) => ({
    key,
    path,
  })),
);

test.each(cases.map((each, index) => ({ ...each, option: `${each.path}wrong${index}` })))(
  "$key warns of $option",
  async ({ key, option }) => {
    const all = fullWarnings();
    const { as, call } = OPTION_CALLS[key];
    const options = option.split(".").reduceRight((value, name) => ({ [name]: value }), 1);
    try {
      await call(options);
    } catch (error) {
      // A nested object may lack what it requires.
      if (!option.includes(".") || error.code !== "INVALID_OPTION") throw error;
    }
    expect(all.map(({ message }) => message.split(". ")[0])).toEqual([
      `${as} does not know the option "${option}"`,
    ]);
  },
);
