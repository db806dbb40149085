import { afterAll, beforeAll, expect, test } from "vitest";
import { packError, unpackError } from "../../src/credit/packed-error.js";

const cross = (reason) => unpackError(structuredClone(packError(reason)));
const errorWith = (fields) => Object.assign(new Error("outer"), fields);

// Vitest maps each frame of each stack to its source, which is slow for 20,000 errors.
const { stackTraceLimit } = Error;
beforeAll(() => void (Error.stackTraceLimit = 0));
afterAll(() => void (Error.stackTraceLimit = stackTraceLimit));

test("cycles through errors and containers keep their shape", () => {
  const error = new Error("cyclic");
  class Request {
    error = error;
  }
  const [map, set] = [new Map([[error, error]]), new Set([error])];
  const copy = cross(
    Object.assign(error, { cause: error, list: [error], map, set, request: new Request() }),
  );
  for (const found of [
    copy.cause,
    copy.list[0],
    copy.map.get(copy),
    ...copy.set,
    copy.request.error,
  ]) {
    expect(found).toBe(copy);
  }
});

test("an error that is reached in 2^60 ways is packed once", () => {
  let error = new Error("root");
  for (let i = 0; i < 60; i++) error = errorWith({ left: error, right: error });
  expect(packError(error).length).toBeLessThan(200);
  const copy = cross(error);
  expect(copy.left === copy.right).toBe(true);
});

test("a chain of 20,000 causes arrives whole", () => {
  let error = new Error("root");
  for (let i = 0; i < 20_000; i++) error = new Error("wrapper", { cause: error });
  let copy = cross(error);
  while (copy.cause) copy = copy.cause;
  expect(copy.message).toBe("root");
});

test("errors inside arrays and objects keep their details, and what they share", () => {
  const shared = new ArrayBuffer(8);
  const errors = Array.from({ length: 20_000 }, (_, code) =>
    Object.assign(new TypeError("inner"), { name: "Mine", code, view: new Uint8Array(shared) }),
  );
  const copy = cross({ failure: new AggregateError(errors) }).failure;
  expect(copy.errors.at(-1)).toBeInstanceOf(TypeError);
  expect(copy.errors.at(-1)).toMatchObject({ name: "Mine", code: 19_999 });
  expect(copy.errors[0].view.buffer).toBe(copy.errors[1].view.buffer);
  expect(Object.keys(copy)).toEqual([]);
});

test("getters that make up errors without end are cut off", () => {
  class Endless extends Error {
    get cause() {
      return new Endless("next");
    }
    get errors() {
      return [new Endless("next")];
    }
  }
  expect(cross(new Endless("first")).cause.message).toBe("next");
});

test.for([
  [undefined],
  [null],
  ["text"],
  [1n],
  [[0, -0, NaN]],
  [Object.assign(new Array(3), { 1: "sparse", extra: true })],
  [{ at: new Date(0), pattern: /a/g, bytes: new Uint8Array([1]) }],
  [JSON.parse('{"__proto__":{"a":1}}')],
])("%o crosses as structuredClone copies it", ([value]) => {
  expect(cross(value)).toEqual(structuredClone(value));
});

test("what cannot be cloned is described, and the rest of the error stays", () => {
  const at = new Date(0);
  const error = errorWith({
    at,
    retry() {},
    pending: Promise.resolve(),
    nested: [{ at, tag: Symbol("tag") }],
    unreadable: {
      get value() {
        throw new Error("unreadable");
      },
    },
  });
  expect({ ...cross(error) }).toEqual({
    at,
    retry: "a function",
    pending: "an object",
    nested: "an array",
    unreadable: "an object",
  });
});
