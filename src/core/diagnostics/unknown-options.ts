import { sharedState } from "../helpers/copies.js";
import { nearestName } from "../helpers/nearest-name.js";
import type { NoOtherNames, OptionNames } from "../helpers/option-names.js";
import { describe } from "../helpers/options.js";
import { isFunction } from "../helpers/promises.js";
import { Place } from "./place.js";

type NameTree = { readonly [name: string]: boolean | NameTree };

/** Past this the warnings stop, since forgetting a mistake would let it flood again. */
const MAX_MISTAKES = 1000;
/** So that data, given as options by accident, does not use them all up. */
const MAX_MISTAKES_IN_OBJECT = 10;

const mistakes = /* @__PURE__ */ sharedState("unknownOptions", new Set<string>());

/**
 * Warns once of each option that `caller` does not know. The compiler holds `names` to the type of
 * `options`. Call it before the checks that throw, since a misspelling may be why they do.
 *
 * @param caller - The public function, as a user writes it. If it passes the options on, it must
 * call something that does not warn under another name.
 * @param path - Leads to `options` if they are nested, as "retry." does.
 */
export function warnOfUnknownOptions<Options, Names extends OptionNames<NonNullable<Options>>>(
  caller: string,
  options: Options,
  names: Names & NoInfer<NoOtherNames<Names, NonNullable<Options>>>,
  path?: string,
): void;
export function warnOfUnknownOptions(
  caller: string,
  options: unknown,
  names: NameTree,
  path = "",
): void {
  if (typeof options !== "object" || !options) return;
  if (Array.isArray(options)) {
    for (const item of options.slice(0, MAX_MISTAKES_IN_OBJECT))
      if (!Array.isArray(item)) warnOfUnknownOptions<unknown, object>(caller, item, names, path);
    return;
  }
  let unknown = 0;
  for (const name in options) {
    const known = names[name];
    if (typeof known === "boolean") continue;
    if (Object.hasOwn(names, name)) {
      warnOfUnknownOptions<unknown, object>(
        caller,
        Reflect.get(options, name),
        known,
        `${path}${name}.`,
      );
    } else if (isSet(options, name) && unknown++ < MAX_MISTAKES_IN_OBJECT) {
      report(caller, options, names, path, name);
    }
  }
}

function report(
  caller: string,
  options: object,
  names: NameTree,
  path: string,
  name: string,
): void {
  const problem = `does not know the option ${describe(path + name)}`;
  const mistake = `${caller} ${problem}`;
  if (mistakes.has(mistake) || mistakes.size >= MAX_MISTAKES || hasOtherUses(options)) return;
  mistakes.add(mistake);
  const known = Object.keys(names).filter((each) => names[each]);
  const nearest = nearestName(name, known);
  const remedy = nearest
    ? `Did you mean "${path}${nearest}"?`
    : `It takes ${known.map((each) => path + each).join(", ")}.`;
  new Place(caller).warn("OPTION_IGNORED", problem, remedy);
}

/** It runs no getter, which the call itself would never have run. */
function isSet(options: object, name: string): boolean {
  return Object.getOwnPropertyDescriptor(options, name)?.value !== undefined;
}

/** Whether the other properties of an object may be there for its own sake. */
function hasOtherUses(options: object): boolean {
  // Not compared with `Object.prototype`, of which each realm has its own.
  const isInstance = Object.getPrototypeOf(Object.getPrototypeOf(options) ?? Object.prototype);
  const isWorkContext = "signal" in options && "index" in options;
  const members = Object.values(Object.getOwnPropertyDescriptors(options));
  return isInstance || isWorkContext || members.some(({ get, value }) => usesThis(get ?? value));
}

/** Only its text tells. The `this` of an arrow function is not the object that holds it. */
function usesThis(member: unknown): boolean {
  const text = isFunction(member) ? Function.prototype.toString.call(member) : "";
  return /\bthis\b/.test(text) && !/^(async\s*)?(\(|[\w$]+\s*=>)/.test(text);
}
