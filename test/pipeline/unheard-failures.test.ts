import { createMessage, startPipeline } from "headgate/pipeline";
import { instrumentPipeline } from "headgate/otel";
import { testMessage } from "headgate/testing";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { never, range } from "../support/events.js";
import { fullWarnings, warnings } from "../support/large.js";
import { elapse, listen, recorder } from "./support.js";

beforeEach(() => void vi.useFakeTimers());

const ignore = () => {};

function buggy() {
  throw new TypeError("no such user");
}

const inBatcher = (options) => ({ batchers: { default: { size: 2, ...options } } });
const THROWN = /TypeError: no such user, at .*unheard-failures\.test/;

/** Each with its step, its error, and the event besides `ack` that carries it. */
const FAULTS = [
  [{ prepareMessages: buggy }, "prepareMessages", THROWN],
  [{ prepareMessages: never, processors: { timeout: 5 } }, "prepareMessages", /Timeout/],
  [{ handleMessage: buggy }, "handleMessage", THROWN, "message"],
  [{ handleMessage: async () => buggy(), retry: { count: 2 } }, "handleMessage", THROWN, "message"],
  [{ handleMessage: () => Promise.reject("no") }, "handleMessage", /"no"/, "message"],
  [{ handleMessage: never, processors: { timeout: 5 } }, "handleMessage", /Timeout/, "message"],
  [inBatcher({ handleBatch: buggy }), "default.handleBatch", THROWN, "batch"],
  [inBatcher({ handleBatch: never, handlerTimeout: 5 }), "default.handleBatch", /Timeout/, "batch"],
  [inBatcher({ handleBatch: ignore, weight: buggy, maxWeight: 9 }), "default.weight", THROWN],
  [{ batchers: { store: { handleBatch: ignore } } }, "batchers", /names no batcher/],
].map(([options, step, error, event]) => ({ options, step, error, event }));

/** Runs five messages, which have an acknowledger, and gives the number that failed. */
async function failuresOf(options, watch: (pipeline) => unknown = ignore) {
  const pipeline = startPipeline({ source: range(5), transform: recorder().transform, ...options });
  watch(pipeline);
  await elapse(60_000);
  await pipeline.done;
  return pipeline.stats().failed;
}

describe.each(FAULTS)("$error in $step", ({ options, step, error, event }) => {
  test("gives one warning for each pipeline", async () => {
    const all = fullWarnings();
    expect([await failuresOf(options), await failuresOf(options)]).toEqual([5, 5]);
    expect(all.map(({ code }) => code)).toEqual(["CALLBACK_FAILED", "CALLBACK_FAILED"]);
    const [problem] = all[0].message.split("\n");
    expect(problem).toMatch(new RegExp(`^a pipeline .*${step}: .*handleFailed`));
    expect(problem).toMatch(error);
  });

  test.each(["ack", "message", "batch", "restart", "error"])(
    "gives one unless a listener for %s hears of it",
    async (name) => {
      const codes = warnings();
      let heard;
      await failuresOf(options, (pipeline) => (heard = listen(pipeline, name)));
      const isCarried = name === "ack" || name === event;
      const carried = heard.flatMap((each) => each.failed ?? each.messages ?? each.message);
      expect(carried.some(({ status }) => status === "failed")).toBe(isCarried);
      expect(codes).toEqual(isCarried ? [] : ["CALLBACK_FAILED"]);
    },
  );

  test("gives none with handleFailed, or under OpenTelemetry", async () => {
    const codes = warnings();
    await failuresOf({ ...options, handleFailed: ignore });
    await failuresOf(options, (pipeline) => instrumentPipeline(pipeline, { name: "orders" }));
    expect(codes).toEqual([]);
  });
});

describe("there is no warning", () => {
  test.each([
    [{ transform: (n) => createMessage(n).failed(new Error()), handleMessage: buggy }],
    [{ prepareMessages: (all) => all.map((message) => message.failed(new Error())) }],
    [{ handleMessage: (message) => message.failed(new Error()) }],
    [{ handleMessage: (message) => message.nack(), batchers: { store: { handleBatch: buggy } } }],
    [inBatcher({ handleBatch: (all) => all.map((message) => message.failed(new Error())) })],
  ])("for a message that is failed on purpose, in %o", async (options) => {
    const codes = warnings();
    expect([await failuresOf(options), codes]).toEqual([5, []]);
  });

  test("for a throw that a retry mends", async () => {
    const [codes, handleMessage] = [warnings(), vi.fn().mockImplementationOnce(buggy)];
    expect([await failuresOf({ handleMessage, retry: { count: 1 } }), codes]).toEqual([0, []]);
  });

  const untilAborted = (_, { signal }) =>
    new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));

  test.each([
    [{ prepareMessages: untilAborted }],
    [{ handleMessage: untilAborted }],
    [inBatcher({ handleBatch: untilAborted })],
  ])("for a handler that a shutdown aborts, in %o", async (options) => {
    const codes = warnings();
    let errors;
    await failuresOf({ ...options, shutdownTimeout: 5 }, (pipeline) => {
      errors = listen(pipeline, "error");
      setTimeout(() => pipeline.stop(), 10);
    });
    expect([errors.map(({ stage }) => stage), codes]).toEqual([["shutdown"], []]);
  });

  test("for the message of testMessage, though there is for a later one", async () => {
    const [codes, pipeline] = [warnings(), startPipeline({ handleMessage: buggy })];
    expect([(await testMessage(pipeline, 1)).status, codes]).toEqual(["failed", []]);
    pipeline.push([createMessage(2)]);
    await pipeline.stop();
    expect(codes).toEqual(["CALLBACK_FAILED"]);
  });
});
