import { onWarning, toArray } from "headgate";
import { expect, onTestFinished, test, vi } from "vitest";
import { link, outcome } from "./links.js";

const secret = Object.assign(new RangeError("password", { cause: "why" }), { code: "DB", row: 7 });
const sources = {
  *midway() {
    yield 1;
    throw secret;
  },
  atOnce() {
    throw secret;
  },
  later: () => Promise.reject(secret),
  nothing: () => Promise.reject(undefined),
  long: () => Promise.reject(new Error("x".repeat(2000))),
};

test("a port carries the whole error, after the events before it", async () => {
  const { remote } = await link("port", sources);
  const { events, error } = await outcome(remote.source("midway"));
  expect(events).toEqual([1]);
  expect(error).toBeInstanceOf(RangeError);
  expect(error).toMatchObject({ code: "DB", row: 7, cause: "why", stack: secret.stack });
  await expect(toArray(remote.source("nothing"))).rejects.toBeUndefined();
});

test.each(["midway", "atOnce", "later"])("a socket hides an error thrown %s", async (name) => {
  const onError = vi.fn();
  const { remote, clientEnd } = await link("socket", sources, { onError });
  let wire = "";
  clientEnd.on("message", (data) => (wire += data));
  expect((await outcome(remote.source(name))).error.code).toBe("REMOTE_FAILED");
  expect(wire).toContain("REMOTE_FAILED");
  expect(wire).not.toMatch(/password|DB|errors\.test/);
  expect(onError.mock.calls).toEqual([[secret, name]]);
});

test("without onError, a hidden error gives a warning on the server", async () => {
  const warnings = [];
  onTestFinished(onWarning((warning) => warnings.push(warning)));
  const { remote } = await link("socket", sources);
  await outcome(remote.source("later"));
  expect(warnings).toEqual([{ code: "REMOTE_FAILED", message: expect.stringMatching(/"later"/) }]);
});

test("exposeErrors sends the code and message, and nothing else", async () => {
  const { remote, clientEnd } = await link("socket", sources, { exposeErrors: true });
  let last;
  clientEnd.on("message", (data) => (last = JSON.parse(data)));
  const { error } = await outcome(remote.source("later"));
  expect(error).toMatchObject({ code: "DB", message: "password" });
  expect(last.error).toEqual({ code: "DB", message: "password" });
  expect((await outcome(remote.source("nothing"))).error.code).toBe("REMOTE_FAILED");
});

test.each([
  ["the rule accepts it", (error) => error.code === "DB", "later", "DB"],
  ["the rule rejects it", () => false, "later", "REMOTE_FAILED"],
  ["the rule is async", async () => false, "later", "REMOTE_FAILED"],
  ["the rule throws", (error) => error.code, "nothing", "REMOTE_FAILED"],
  ["it is too long", true, "long", "REMOTE_FAILED"],
])("an error ends its stream alone when %s", async (_, exposeErrors, name, code) => {
  const options = { exposeErrors, onError() {} };
  const { remote } = await link("socket", sources, options, { maxMessageBytes: 1024 });
  expect((await outcome(remote.source(name))).error.code).toBe(code);
  expect((await outcome(remote.source("midway"))).events).toEqual([1]);
});

test("an onError that throws is reported as uncaught, and the client still gets its failure", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const onError = () => {
    throw new Error("the log is down");
  };
  const { remote } = await link("socket", sources, { onError });
  expect((await outcome(remote.source("later"))).error.code).toBe("REMOTE_FAILED");
  expect(() => vi.advanceTimersByTime(1)).toThrow("the log is down");
});
