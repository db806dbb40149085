import { Comment, LiteralType, ReflectionKind, UnionType, UnknownType } from "typedoc";
import { isFromRxjs, textOf } from "./drop-ins.js";
import { INNER_DEFAULTS } from "./inner-defaults.js";
import {
  hasGenericOptions,
  isForeign,
  optionsOf,
  overriddenBy,
  shapesTakenBy,
  shapesTakenByResult,
} from "./option-types.js";
import { RXJS_OPTIONS } from "./rxjs-options.js";

export const CALLABLE =
  ReflectionKind.Function | ReflectionKind.Method | ReflectionKind.Constructor;

/** For each function, the compiler's types of its options, and of those of its result's methods. */
const found = new Map();
/** The reflection that TypeDoc made of each declaration of a member. */
const members = new WeakMap();
const lists = new WeakMap();

/** The lists of options for a function's page. One with a `method` is for a method of its result. */
export const optionListsOf = (reflection) => lists.get(reflection) ?? [];

export function noteMember(context, reflection) {
  if (!reflection.kindOf(ReflectionKind.Property | ReflectionKind.Method)) return;
  for (const node of context.getSymbolFromReflection(reflection)?.declarations ?? []) {
    const isOwn =
      context.getSymbolFromReflection(reflection.parent)?.declarations?.[0] === node.parent;
    if (isOwn || !members.has(node)) members.set(node, reflection);
  }
}

/** Gathers the options of all of a function's signatures. */
export function noteOptions({ checker, program }, { parent }, _declaration, signature) {
  if (!signature || !parent.kindOf(CALLABLE)) return;
  const own = { method: undefined, shapes: shapesTakenBy(checker, signature) };
  const entry = found.get(parent) ?? { program, byMethod: new Map() };
  entry.isGeneric ||= hasGenericOptions(checker, signature);
  for (const { method, shapes } of [own, ...shapesTakenByResult(checker, signature)]) {
    if (shapes.length === 0) continue;
    entry.byMethod.set(method, [...(entry.byMethod.get(method) ?? []), ...shapes]);
    found.set(parent, entry);
  }
}

/** Describes the options that were gathered, once every type has its reflection. */
export function listOptions(context) {
  for (const [owner, { program, byMethod, isGeneric }] of found) {
    // TypeDoc may have dropped it since, as internal.
    if (!context.project.getReflectionById(owner.id)) continue;
    const checker = program.getTypeChecker();
    const list = ([method, shapes]) => {
      const all = optionsOf(checker, shapes);
      const options = all.filter((option) => !isStandard(option));
      return {
        method,
        isGeneric,
        options: options.map((option) => describe(context, checker, method ?? owner.name, option)),
        standard: byStandardType(all.filter(isStandard)),
      };
    };
    lists.set(owner, [...byMethod].map(list));
  }
  found.clear();
}

/** Whether it is an option of the platform that is passed on, such as one of `fetch`. */
const isStandard = ({ declarations }) =>
  declarations.every((node) => isForeign(node) && !isFromRxjs(node));

function byStandardType(options) {
  const names = new Map();
  for (const { path, declarations } of options) {
    const type = declarations[0].parent.name.text;
    names.set(type, [...(names.get(type) ?? []), path]);
  }
  return names;
}

function describe(context, checker, name, option) {
  const { path, depth, isRequired, declarations } = option;
  const prose = declarations.some(isFromRxjs)
    ? proseForRxjs(context, name, path)
    : proseFromComments(checker, declarations);
  const defaultValue = asParts(INNER_DEFAULTS[name]?.[path]) ?? prose.defaultValue;
  return { path, depth, isRequired, types: typesOf(option), ...prose, defaultValue };
}

const asParts = (text) => text && [{ kind: "text", text }];

function typesOf({ choices, declarations }) {
  if (choices) return [new UnionType(choices.map((choice) => new LiteralType(choice)))];
  const types = declarations.map((node) => {
    const member = members.get(node);
    return member?.type ?? member?.signatures?.[0] ?? new UnknownType(textOf(node.type));
  });
  const distinct = new Map(types.map((type) => [String(type), type]));
  // A union of shapes rules an option out of some of them with these.
  if (distinct.size > 1) for (const absent of ["undefined", "never"]) distinct.delete(absent);
  return [...distinct.values()];
}

const commentOf = (member) => member?.comment ?? member?.signatures?.[0].comment;

function summariesOf(comments) {
  const byText = new Map(
    comments.map(({ summary }) => [Comment.combineDisplayParts(summary), summary]),
  );
  byText.delete("");
  return [...byText.values()];
}

function proseFromComments(checker, declarations) {
  const commentsOf = (nodes) => nodes.flatMap((node) => commentOf(members.get(node)) ?? []);
  const own = commentsOf(declarations);
  const inherited = commentsOf(declarations.flatMap((node) => overriddenBy(checker, node)));
  const ofType = declarations.flatMap((node) => members.get(node)?.type?.reflection?.comment ?? []);
  // In a union of shapes, an option may mean something else in each.
  const [fallback = []] = summariesOf([...inherited, ...ofType]);
  const paragraphs = summariesOf(own).flatMap((summary) => [...summary, ...asParts("\n\n")]);
  // A member with a comment of its own may have another default than the one it overrides.
  const defaults = (own.length > 0 ? own : inherited).map((c) => c.getTag("@defaultValue"));
  return {
    description: paragraphs.length > 0 ? paragraphs : fallback,
    defaultValue: defaults.find(Boolean)?.content,
  };
}

function proseForRxjs({ logger }, name, path) {
  const prose = RXJS_OPTIONS[name]?.[path];
  if (!prose) logger.error(`Describe the option ${path} of ${name} in docs/site/rxjs-options.js`);
  const [description, defaultValue] = (prose ?? []).map(asParts);
  return { description, defaultValue };
}
