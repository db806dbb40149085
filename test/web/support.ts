import { afterEach, beforeEach, describe, vi } from "vitest";
import * as polyfill from "web-streams-polyfill";

const native = { ReadableStream, WritableStream, TransformStream, ByteLengthQueuingStrategy };

/** Runs `define` with each kind of global classes, and gives it the classes for the user's streams. */
export function describeRuntimes(define) {
  describe.each([
    ["native", native, native],
    ["polyfill", polyfill, polyfill],
    ["native globals, polyfilled streams", native, polyfill],
    ["polyfilled globals, native streams", polyfill, native],
  ])("%s", (_, globals, classes) => {
    useGlobals(globals);
    define(classes);
  });
}

/** For tests that make no stream of their own, or pipe, which only works within one kind. */
export function describeGlobals(define) {
  describe.each([
    ["native", native],
    ["polyfill", polyfill],
  ])("%s", (_, globals) => {
    useGlobals(globals);
    define();
  });
}

function useGlobals(globals) {
  beforeEach(() => {
    for (const name in native) vi.stubGlobal(name, globals[name]);
  });
  afterEach(() => vi.unstubAllGlobals());
}

/** Lets every pending promise callback run. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

export const never = () => new Promise(() => {});

export const reason = new Error("The reason");

export function* endless(event = (index) => index) {
  for (let i = 0; ; i++) yield event(i);
}

export function* failingAfter(events) {
  yield* events;
  throw reason;
}

/** Reads slowly, so that queues fill, and returns the events followed by the error. */
export async function readSlowly(iterable) {
  const seen = [];
  try {
    await settle();
    for await (const event of iterable) {
      seen.push(event);
      await settle();
    }
  } catch (error) {
    seen.push(error);
  }
  return seen;
}

export function watch(promise) {
  const state = { status: "pending", reason: undefined };
  promise.then(
    () => (state.status = "resolved"),
    (reason) => Object.assign(state, { status: "rejected", reason }),
  );
  return state;
}
