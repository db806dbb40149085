import { catchError, concat, defer, finalize, from, resource, run, take, toArray } from "headgate";
import { probeSource } from "headgate/testing";
import { throwError } from "rxjs";
import { describe, expect, test, vi } from "vitest";
import { fullWarnings } from "../support/large.js";
import { onFakeTime, sleep } from "../support/time.js";
import { boom, count, raise, read, thenFail } from "./support.js";

describe("catchError", () => {
  test("goes on with the handler's input, under the demand that is left", () => {
    const [fallback, handler] = [probeSource(count()), vi.fn(() => fallback)];
    const subscriber = read(from(thenFail("a")).pipe(catchError(handler)), 3);
    expect([subscriber.events, fallback.requests]).toEqual([["a", 0, 1], [2]]);
    expect(handler.mock.calls[0][0]).toBe(boom);
    subscriber.cancel("enough");
    expect(fallback.cancellations).toEqual(["enough"]);
  });

  test("does not catch the failure of that input, or its own", async () => {
    const other = new Error("other");
    const caught = (handler) => toArray(from(thenFail()).pipe(catchError(handler)));
    await expect(caught(() => Promise.reject(other))).rejects.toBe(other);
    await expect(caught(() => raise(other))).rejects.toBe(other);
    await expect(caught(() => {})).rejects.toMatchObject({ code: "INVALID_INPUT" });
  });

  test("is not called for a cancellation", async () => {
    const handler = vi.fn();
    await run(from(count()).pipe(catchError(handler), take(1)));
    expect(handler).not.toHaveBeenCalled();
  });

  const FAILURES = {
    "a throw": () => defer(() => raise()),
    "an Observable": () => from(throwError(() => boom)),
    "a rejection": () => from(Promise.reject(boom)),
  };

  test.each(Object.entries(FAILURES))("starts over after %s, however often", async (_, fail) => {
    let attempts = 0;
    const attempt = () => (++attempts % 5000 === 0 ? from([attempts]) : fail());
    const again = () => attempt().pipe(catchError(again));
    expect(await toArray(again())).toEqual([5000]);
    expect(await toArray(defer(attempt).pipe(catchError((_, caught) => caught)))).toEqual([10_000]);
  });

  test("lets timers run while it starts over for ever", async () => {
    const endless = from(thenFail()).pipe(catchError((_, caught) => caught));
    await expect(run(endless, { signal: AbortSignal.timeout(1) })).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });

  test("an input with a handler of its own uses that one", () => {
    const second = from(thenFail("b")).pipe(catchError(() => ["c"]));
    expect(read(from(thenFail("a")).pipe(catchError(() => second)))).toMatchObject({
      events: [..."abc"],
      status: "completed",
    });
  });
});

describe("finalize", () => {
  const endings = {
    completes: (source) => source,
    fails: (source) => concat(source, thenFail()),
    "is cancelled": (source) => source,
  };

  test.each(Object.keys(endings))(
    "runs once when the stream %s, after the source's clean-up and before the sink settles",
    async (ending) => {
      const log = [];
      const slowly = (name) => () => sleep(100).then(() => log.push(name));
      const rows = resource({
        open: () => [1, 2],
        next: (rest) => (rest.length ? [rest.shift()] : null),
        close: slowly("closed"),
      });
      const stream = endings[ending](rows).pipe(
        finalize(slowly("first")),
        finalize(slowly("second")),
        take(ending === "is cancelled" ? 1 : 9),
      );
      await onFakeTime(() =>
        run(stream).then(
          () => log.push("resolved"),
          () => log.push("rejected"),
        ),
      );
      expect(log).toEqual([
        "closed",
        "first",
        "second",
        ending === "fails" ? "rejected" : "resolved",
      ]);
    },
  );

  test("waits for the clean-up of an input inside defer", async () => {
    const log = [];
    const rows = resource({
      open: () => {},
      next: () => [1],
      close: () => sleep(100).then(() => log.push("closed")),
    });
    await onFakeTime(() =>
      run(defer(() => rows.pipe(take(1))).pipe(finalize(() => log.push("finalized")))),
    );
    expect(log).toEqual(["closed", "finalized"]);
  });

  test("runs for each consumer, also one that never asks", async () => {
    const callback = vi.fn();
    const source = from([1]).pipe(finalize(callback));
    await run(source);
    await run(source, { signal: AbortSignal.abort() }).catch(() => {});
    expect(callback).toHaveBeenCalledTimes(2);
  });

  describe.each([
    ["throw", () => raise(new Error("no commit"))],
    ["rejection", async () => raise(new Error("no commit"))],
  ])("a %s", (_, callback) => {
    test("fails a stream that would have completed", async () => {
      await expect(run(from([1]).pipe(finalize(callback)))).rejects.toThrow("no commit");
    });

    test("is a warning once the stream has its outcome", async () => {
      const all = fullWarnings();
      await expect(run(from(thenFail()).pipe(finalize(callback)))).rejects.toBe(boom);
      expect(await toArray(from([1, 2]).pipe(finalize(callback), take(1)))).toEqual([1]);
      expect(all).toEqual(
        Array(2).fill({ code: "CALLBACK_FAILED", message: expect.stringMatching(/no commit/) }),
      );
    });
  });
});
