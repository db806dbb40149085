import { afterEach, expect, test, vi } from "vitest";
import { invariant } from "../../src/core/helpers/invariant.js";

afterEach(() => void vi.unstubAllGlobals());

function microtasksQueuedBy(action: () => void) {
  const queued = [];
  vi.stubGlobal("queueMicrotask", (task) => queued.push(task));
  action();
  return queued;
}

test("an invariant that holds does nothing", () => {
  expect(microtasksQueuedBy(() => invariant(true, "demand is whole"))).toEqual([]);
});

test("a broken invariant throws, and again where nothing can catch it", () => {
  const queued = microtasksQueuedBy(() =>
    expect(() => invariant(false, "demand is whole")).toThrow("demand is whole"),
  );
  expect(queued).toHaveLength(1);
  expect(queued[0]).toThrow("demand is whole");
});
