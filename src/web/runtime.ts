import { HeadgateError } from "../core/helpers/errors.js";

/** Looks a class up when it is needed, so that a polyfill may load after this module. */
export function streamClass<Name extends "ReadableStream" | "WritableStream">(
  name: Name,
): (typeof globalThis)[Name] {
  if (globalThis[name]) return globalThis[name];
  throw new HeadgateError(
    "NO_WEB_STREAMS",
    `This runtime has no ${name}. Import "headgate/polyfill" first.`,
  );
}
