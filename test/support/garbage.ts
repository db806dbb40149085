import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, vi } from "vitest";

/** Fails unless the targets of these `WeakRef`s can be collected. */
export async function expectCollected(refs) {
  setFlagsFromString("--expose-gc");
  const collectGarbage = runInNewContext("gc");
  // V8's compiler may hold one for a moment, on its own thread.
  await vi.waitFor(() => {
    collectGarbage();
    expect(refs.filter((ref) => ref.deref())).toEqual([]);
  }, 10_000);
}
