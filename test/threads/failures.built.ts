import { concat, from, HeadgateError } from "headgate";
import { probeSource } from "headgate/testing";
import { inThreads } from "headgate/threads";
import { expect, test } from "vitest";
import { identity, moduleOf, outcome, upTo } from "./support.js";

const through = (input, module, threads = 1) =>
  outcome(from(input).pipe(inThreads(module, { threads })));

test("a throw keeps its details, follows earlier events and cancels the source", async () => {
  const probe = probeSource(upTo(100_000));
  const { events, error } = await through(
    probe,
    moduleOf(`hg.map((n) => {
      if (n < 50) return n;
      const cause = Object.assign(new TypeError("inner"), { code: "INNER" });
      throw Object.assign(new RangeError("bad", { cause }), { name: "Mine", code: 7, retry() {} });
    })`),
  );
  expect(events).toEqual(upTo(50));
  expect(error).toBeInstanceOf(RangeError);
  expect(error).toMatchObject({ name: "Mine", message: "bad", code: 7, cause: { code: "INNER" } });
  expect(probe.cancellations).toHaveLength(1);
});

test("an error that refers to itself arrives at once, with its cycles", async () => {
  const { error } = await through(
    [1],
    moduleOf(`hg.map(() => {
      const e = new Error("cyclic");
      throw Object.assign(e, { a: e, b: e, c: e, d: e, errors: [{ e }], cause: e });
    })`),
  );
  expect(error.message).toBe("cyclic");
  for (const found of [error.a, error.cause, error.errors[0].e]) expect(found).toBe(error);
});

test("the source's own error follows every thread's results", async () => {
  const failure = new Error("source");
  const { events, error } = await through(concat(upTo(500), Promise.reject(failure)), identity, 3);
  expect(events).toHaveLength(500);
  expect(error).toBe(failure);
});

test.for([
  ["process.exit(3)", { code: "THREAD_FAILED", message: expect.stringContaining("code 3") }],
  ["new Promise(() => setTimeout(() => { throw new Error('late'); }))", { message: "late" }],
  ["() => {}", { code: "NOT_CLONEABLE" }],
])("%s in a thread fails after the events before it", async ([ending, expected]) => {
  const module = moduleOf(`hg.asyncMap(async (n) => n < 20 ? n : ${ending}, { concurrency: 1 })`);
  const { events, error } = await through(upTo(100), module);
  expect(events).toEqual(upTo(20));
  expect(error).toMatchObject(expected);
});

test("an input that cannot be cloned fails after the events before it", async () => {
  const { events, error } = await through([...upTo(40), () => {}, 41], identity);
  expect(events).toEqual(upTo(40));
  expect(error).toBeInstanceOf(HeadgateError);
  expect(error).toMatchObject({ code: "NOT_CLONEABLE", cause: { name: "DataCloneError" } });
});

test.for([
  ["a missing module", new URL("missing.js", import.meta.url), "ERR_MODULE_NOT_FOUND"],
  ["a number as the operator", moduleOf("42"), "INVALID_OPERATOR"],
  ["a plain function as the operator", moduleOf("(n) => n + 1"), "INVALID_OPERATOR"],
  ["a function that starts no worker", () => ({}), "INVALID_OPTION"],
])("%s fails the stream", async ([, module, code]) => {
  expect(await through([1], module, 2)).toMatchObject({ events: [], error: { code } });
});
