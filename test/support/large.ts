import { onWarning } from "headgate";
import { onTestFinished } from "vitest";
import { settle } from "./time.js";

export const MIB = 2 ** 20;
export const text = "x".repeat(MIB);
export const bytes = new Uint8Array(MIB);

/** A generator of `make()`, and how many it has been asked for. */
export function counted(make, limit = 2000) {
  const source = {
    read: 0,
    *[Symbol.iterator]() {
      while (source.read < limit) yield make(source.read++);
    },
  };
  return source;
}

/** Waits until a source is no longer being read, and gives its count. */
export async function readAhead(source) {
  for (let before = -1; source.read > before;) {
    before = source.read;
    await settle();
    await settle();
  }
  return source.read;
}

/** Collects the codes of the warnings of one test. */
export function warnings() {
  const codes = [];
  onTestFinished(onWarning(({ code }) => codes.push(code)));
  return codes;
}

/** Collects the warnings of one test, with their messages. */
export function fullWarnings() {
  const all = [];
  onTestFinished(onWarning((warning) => all.push(warning)));
  return all;
}
