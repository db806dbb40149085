import { HeadgateError } from "../core/helpers/errors.js";

/** What the semantic conventions call a value that has no name of its own. */
export const OTHER = "_OTHER";

const MAX_LABELS = 100;
const CLASS_NAME = /^[\w$.]{1,64}$/;

/** Bounds the values of one attribute: the first ones stand for themselves, and the rest are one. */
export function boundedLabels(): (label: string) => string {
  const known = new Set<string>();
  return (label) => {
    if (known.size < MAX_LABELS) known.add(label);
    return known.has(label) ? label : OTHER;
  };
}

/** The kind of a failure. Its text is never used, since that often quotes the message's data. */
export function errorTypeOf(reason: unknown): string {
  if (reason instanceof HeadgateError) return reason.code;
  if (!(reason instanceof Error)) return OTHER;
  const name = reason.name === "Error" ? reason.constructor.name : reason.name;
  return typeof name === "string" && CLASS_NAME.test(name) ? name : OTHER;
}
