import { Comment, ReflectionKind } from "typedoc";
import { isDeprecatedInRxjs, originalOf } from "./drop-ins.js";
import { guideNamed } from "./guides.js";
import { fragment, h, raw } from "./html.js";
import { optionListsOf } from "./options.js";

/** Of a pile of more overloads than this, only the first few show without a click. */
const MAX_SIGNATURES = 4;
const SHOWN_OF_A_PILE = 3;

/**
 * Renders a function or a method: its signatures, what it does, its examples and its options. TypeDoc
 * would repeat the types of every overload in lists, and leave the options behind a link.
 */
export function renderFunction(context, reflection) {
  const forms = formsOf(reflection.signatures);
  return h(
    "div",
    { class: "function" },
    forms.map((signatures, index) =>
      fragment(
        renderSignatures(context, signatures),
        context.reflectionFlags(signatures[0]),
        context.commentSummary(signatures[0]),
        index === 0 && linkToOriginal(context, reflection),
        renderParameters(context, signatures[0]),
        context.commentTags(signatures[0]),
      ),
    ),
    optionListsOf(reflection).map((list) => renderOptions(context, reflection, list)),
  );
}

const summaryOf = ({ comment }) => Comment.combineDisplayParts(comment?.summary);

/** Groups overloads that share a comment. TypeDoc copies the first one's to those that have none. */
function formsOf(signatures) {
  const forms = [];
  for (const signature of signatures) {
    const summary = summaryOf(signature);
    const form = summary ? forms.find(([first]) => summaryOf(first) === summary) : forms.at(-1);
    if (form) form.push(signature);
    else forms.push([signature]);
  }
  return forms;
}

function linkToOriginal(context, reflection) {
  const original = originalOf(reflection);
  if (!original) return undefined;
  const guide = context.urlTo(guideNamed(reflection.project, "rxjs"));
  return h(
    "p",
    { class: "tsd-typography original" },
    "It replaces ",
    h("a", { href: original.url }, h("code", null, original.name), " of RxJS"),
    ", which rxjs.dev describes in full. ",
    h("a", { href: guide }, "The RxJS guide"),
    " explains consumers and the head start.",
  );
}

function renderSignatures(context, signatures) {
  const current = signatures.filter((signature) => !isDeprecatedInRxjs(signature));
  const usable = current.length > 0 ? current : signatures;
  const shown = usable.length > MAX_SIGNATURES ? usable.slice(0, SHOWN_OF_A_PILE) : usable;
  const folded = signatures.filter((signature) => !shown.includes(signature));
  const render = (signature) =>
    h(
      "div",
      { class: "tsd-signature", id: context.getAnchor(signature) },
      isDeprecatedInRxjs(signature) && h("small", null, "Deprecated in RxJS"),
      // TypeDoc links each use of a type parameter to these.
      signature.typeParameters?.map((type) => h("span", { id: context.getAnchor(type) })),
      context.memberSignatureTitle(signature),
    );
  const more = `${folded.length} more ${folded.length === 1 ? "signature" : "signatures"}`;
  return h(
    "div",
    { class: "signatures" },
    shown.map(render),
    folded.length > 0 && h("details", null, h("summary", null, more), folded.map(render)),
  );
}

/** Only what has a comment, since the signature has shown the types. */
function renderParameters(context, { typeParameters = [], parameters = [], comment }) {
  const entry = (name, parts) =>
    h("div", null, h("dt", null, name), h("dd", null, raw(context.markdown(parts))));
  const entries = [...typeParameters, ...parameters]
    .filter((parameter) => parameter.comment)
    .map((parameter) => entry(h("code", null, parameter.name), parameter.comment.summary));
  const returns = comment?.getTag("@returns");
  if (returns) entries.push(entry("Returns", returns.content));
  return entries.length > 0 && h("dl", { class: "entries tsd-typography" }, entries);
}

function renderOptions(context, owner, { method, isGeneric, options, standard }) {
  const hasPage = owner.kindOf(ReflectionKind.Function);
  const scope = method ?? (hasPage ? undefined : owner.name);
  const anchor = (name) => context.slugger.slug(scope ? `${scope} ${name}` : name);
  const title = method ? `Options of the result's ${method} method` : "Options";
  const id = anchor("options");
  if (hasPage) context.page.pageHeadings.push({ link: `#${id}`, text: title, level: 2 });
  return h(
    "section",
    { class: "options tsd-typography" },
    h(hasPage ? "h2" : "h4", { id }, title),
    isGeneric &&
      h(
        "p",
        null,
        "They depend on the function that made this object, whose page lists them. These are the default ones.",
      ),
    h(
      "dl",
      { class: "entries" },
      options.map((option) =>
        renderOption(context, option, anchor(option.path.replace(/\W+/g, " "))),
      ),
      [...standard].map(([type, names]) => renderStandardOptions(type, names)),
    ),
  );
}

function renderOption(context, option, id) {
  const { path, depth, types, isRequired, description, defaultValue } = option;
  const renderType = (type) =>
    type.kindOf ? context.memberSignatureTitle(type, { hideName: true }) : context.type(type);
  const label = { kind: "text", text: "**Default:** " };
  return h(
    "div",
    { id, style: depth > 0 ? `--depth: ${depth}` : undefined },
    h(
      "dt",
      null,
      h("a", { href: `#${id}` }, h("code", { class: "option" }, path)),
      isRequired && !defaultValue && h("small", null, "required"),
      h(
        "span",
        { class: "type" },
        types.map((type, index) => fragment(index > 0 && " | ", renderType(type))),
      ),
    ),
    h(
      "dd",
      null,
      description?.length > 0 &&
        h("div", { class: "description" }, raw(context.markdown(description))),
      defaultValue &&
        h("div", { class: "default" }, raw(context.markdown([label, ...defaultValue]))),
    ),
  );
}

function renderStandardOptions(type, names) {
  return h(
    "div",
    null,
    h(
      "dt",
      null,
      names.map((name) => h("code", { class: "option" }, name)),
    ),
    h("dd", null, h("p", null, "As in the standard ", h("code", null, type), ".")),
  );
}
