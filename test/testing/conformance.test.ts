import { asyncMap, batch, filter, HeadgateError, map, prefetch, Source, take } from "headgate";
import { checkScript, conformance } from "headgate/testing";
import { describe, expect, test } from "vitest";

/** A pass-through on the bare protocol, with some of its methods replaced. */
function bare(replace = (_down, _up) => ({})) {
  return () => (source) =>
    new Source((down) => {
      const up = {
        request: (count) => subscription.request(count),
        cancel: (reason) => subscription.cancel(reason),
      };
      const methods = {
        ...up,
        next: (events) => down.next(events),
        error: (reason) => down.error(reason),
        complete: () => down.complete(),
        ...replace(down, up),
      };
      const subscription = source.connect(methods);
      return methods;
    });
}

/** A buffer that an error jumps, as it does the queue of a Web Stream. */
const overtaking = () => (source) =>
  new Source((down) => {
    const error = (reason) => {
      subscription.cancel(reason);
      queueMicrotask(() => down.error(reason));
    };
    const jump = bare(() => ({ error }));
    const subscription = source.pipe(jump(), prefetch()).connect(down);
    return subscription;
  });

function raise(): never {
  throw new Error("broken");
}

async function failures(subject, only = /./) {
  const cases = conformance({ timeout: 10, volume: 50, ...subject });
  const results = await Promise.allSettled(
    cases.filter(({ name }) => only.test(name)).map(({ run }) => run()),
  );
  return results.flatMap((result) => (result.status === "rejected" ? [result.reason] : []));
}

const broken = [
  ["Rule 1.1", "asks for extra", (_, up) => ({ request: (n) => up.request(n + 1) })],
  [
    "Rule 1.3",
    "delivers from inside request",
    (down) => {
      let n = 0;
      return { request: () => n < 5 && down.next([n++]) };
    },
  ],
  ["Rule 1.4", "swallows errors", () => ({ error() {} })],
  ["Rule 1.4", "completes on errors", (down) => ({ error: () => down.complete() })],
  ["Rule 1.5", "never completes", () => ({ complete() {} })],
  ["Rule 1.5", "completes early", (down) => ({ next: () => down.complete() })],
  ["Rule 1.7", "ends twice", (down) => ({ complete: () => [down.complete(), down.complete()] })],
  [
    "Rule 1.8",
    "signals after cancel",
    (down, up) => {
      let cancelled;
      return {
        cancel: (reason) => (cancelled = up.cancel(reason)),
        request: (n) => (cancelled ? down.complete() : up.request(n)),
      };
    },
  ],
  ["Rule 1.9", "signals during connect", (down) => down.complete()],
  ["Rule 1.9", "throws from connect", raise],
  [
    "Rule 2.13",
    "swallows a throw from next",
    (down) => ({ next: (events) => void new Promise(() => down.next(events)).catch(() => {}) }),
  ],
  ["Rule 3.9", "ignores bad requests", (_, up) => ({ request: (n) => n > 0 && up.request(n) })],
  ["Rule 3.15", "throws from cancel", () => ({ cancel: raise })],
  ["Rule 3.15", "never finishes cancelling", () => ({ cancel: () => new Promise(() => {}) })],
  ["Rule 3.16", "throws from request", () => ({ request: raise })],
  ["The protocol", "sends empty arrays", (down) => ({ next: () => down.next([]) })],
  ["Guarantee 2", "reorders", (down) => ({ next: (events) => down.next([...events].reverse()) })],
  ["Guarantee 2", "loses events", () => ({ next() {} })],
  ["Guarantee 3", "does not add requests up", (_, up) => ({ request: () => up.request(1) })],
  ["Guarantee 4", "keeps the source open", () => ({ cancel: async () => {} })],
  ["Guarantee 4", "drops the reason", (_, up) => ({ cancel: () => up.cancel() })],
  ["Guarantee 4", "cancels twice", (_, up) => ({ cancel: (r) => (up.cancel(r), up.cancel(r)) })],
  ["Guarantee 5", "wraps errors", (down) => ({ error: (cause) => down.error({ cause }) })],
];

describe("conformance", () => {
  test("passes a correct operator on the bare protocol", async () => {
    expect(await failures({ operator: bare(), timeout: 2000 })).toEqual([]);
  });

  test.each(broken)("names %s for an operator that %s", async (rule, _, replace) => {
    const errors = await failures({ operator: bare(replace) }, /^(?!.*event loop)/);
    expect(errors.map(({ message }) => message.split(" (")[0])).toContain(rule);
    for (const error of errors) {
      expect(error).toBeInstanceOf(HeadgateError);
      expect(error.code).toBe("NOT_CONFORMANT");
    }
  });

  test("holds an operator to its exact read-ahead", async () => {
    const operator = () => prefetch({ maxDemand: 8, minDemand: 7 });
    expect(await failures({ operator, readAhead: 8 }, /bound/)).toEqual([]);
    expect(String(await failures({ operator, readAhead: 7 }, /bound/))).toMatch("Guarantee 1");
  });

  test("notices a buffer without a byte limit", async () => {
    const operator = () => prefetch({ maxBytes: Infinity });
    const errors = await failures({ operator, readAhead: 1000, maxBytes: 2 ** 20 }, /bytes/);
    expect(String(errors)).toMatch("Guarantee 1");
  });

  test("notices a buffer that counts only byte chunks", async () => {
    const sizeOf = (event) => event.byteLength ?? 0;
    const maxBytes = 2 ** 20;
    const subject = { operator: () => prefetch({ sizeOf, maxBytes }), readAhead: 1000, maxBytes };
    expect(await failures({ ...subject, timeout: 2000 }, /limits the bytes/)).toEqual([]);
    expect(String(await failures(subject, /limits the large/))).toMatch("Guarantee 1");
  });

  test("notices an unhandled rejection", async () => {
    const operator = bare((down) => ({
      error(reason) {
        Promise.reject(reason);
        down.error(reason);
      },
    }));
    const [error] = await failures({ operator }, /^1.4/);
    expect(error.message).toMatch("Guarantee 5 (no unhandled rejection)");
    expect(error.cause.message).toBe("The source failed");
  });

  test.each(["setTimeout", "setInterval"])("notices a leftover %s", async (start) => {
    const handles = [];
    const operator = bare(() => void handles.push(globalThis[start](() => {}, 60_000)));
    const errors = await failures({ operator }, /^1.2/);
    handles.forEach(clearTimeout);
    expect(String(errors)).toMatch("a timer of 60000 ms is still running");
  });

  test("excuses a timer that is cleared, runs out, or is someone else's", async () => {
    const { setTimeout: original } = globalThis;
    const operator = bare(() => {
      const handle = setTimeout(() => {}, 60_000);
      setTimeout(() => clearTimeout(handle), 20);
    });
    const running = failures({ operator, timeout: 2000 }, /^1.2/);
    const foreign = setTimeout(() => {}, 60_000);
    expect(await running).toEqual([]);
    clearTimeout(foreign);
    expect(globalThis.setTimeout).toBe(original);
  });

  test("notices an operator that connects again after it was cancelled", async () => {
    const operator = () => (source) =>
      source.pipe(
        bare((_, up) => ({
          cancel(reason) {
            setTimeout(() => source.connect({ next() {}, error() {}, complete() {} }), 50);
            return up.cancel(reason);
          },
        }))(),
      );
    const errors = await failures({ operator, timeout: 300 }, /before any demand/);
    expect(String(errors)).toMatch("the source is still open");
  });

  test("notices a source that an abort leaves open", async () => {
    const operator = bare(() => ({ cancel: async () => {} }));
    expect(String(await failures({ operator }, /abort/))).toMatch("the source is still open");
  });

  test.each([
    ["byte chunks", (event) => event.byteLength],
    ["strings", (event) => typeof event === "string" && event.length],
    ["objects", (event) => event.body?.text.length],
  ])("notices an operator that large %s stall", async (kind, sizeOf) => {
    // It pauses after 4 MiB, and nothing resumes it.
    const operator = bare((down) => {
      let bytes = 0;
      const fits = (event) => (bytes += sizeOf(event) || 0) < 2 ** 22;
      return {
        next: (events) => events.every(fits) && down.next(events),
        complete: () => bytes < 2 ** 22 && down.complete(),
      };
    });
    const errors = await failures({ operator, timeout: 200 }, /large/);
    expect(errors.map(({ message }) => message)).toEqual([
      expect.stringContaining(`with large ${kind} and a slow consumer, it stalled`),
    ]);
  });

  test("notices an operator that loses null", async () => {
    const errors = await failures({
      operator: () => filter((event) => event !== null),
      timeout: 200,
    });
    expect(errors).toHaveLength(1);
    expect(errors[0].message).toMatch("Guarantee 2");
  });

  test("notices a stack overflow", async () => {
    const descend = (depth) => (depth > 0 ? descend(depth - 1) + 1 : 0);
    const operator = () => map((n) => (descend(n === 40 ? 1e7 : 0), n));
    expect(String(await failures({ operator }, /stack/))).toMatch("Guarantee 7");
  });

  test("notices an operator that keeps the event loop from turning", async () => {
    // It reads the source in a stream of its own, which the sink's pacing does not reach.
    const operator = () => (source) =>
      new Source((down) => {
        const own = { next() {}, error() {}, complete: () => down.complete() };
        const connected = Promise.resolve().then(() => source.connect(own));
        return {
          request: () => void connected.then((up) => up.request(Infinity)),
          cancel: (reason) => connected.then((up) => up.cancel(reason)),
        };
      });
    expect(String(await failures({ operator }, /event loop/))).toMatch("Guarantee 7");
  });

  test("says so when an endless source makes an operator fail", async () => {
    const errors = await failures({ operator: () => map(raise) }, /event loop/);
    expect(String(errors)).toMatch(/Guarantee 7.*an endless source made it fail: Error: broken/);
  });

  const later = async (n) =>
    typeof n === "number" && n % 2 ? n : new Promise((resolve) => setImmediate(resolve, n));
  test.each([
    ["endsEarly", true, { operator: () => take(2), expected: (inputs) => inputs.slice(0, 2) }],
    ["cancelReason", false, { operator: bare((_, up) => ({ cancel: () => up.cancel() })) }],
    ["ordered", false, { operator: () => asyncMap(later, { ordered: false }), readAhead: 40 }],
    [
      "holdsEvents",
      true,
      {
        operator: () => batch({ size: 1e9 }),
        expected: (inputs) => (inputs.length > 0 ? [inputs] : []),
        readAhead: Infinity,
      },
    ],
    ["dropsOnError", true, { operator: overtaking, readAhead: 1000 }],
  ])("excuses an operator only with %s: %s", async (flag, value, subject) => {
    const only = /^(?!.*event loop)/;
    expect(await failures(subject, only)).not.toEqual([]);
    expect(await failures({ ...subject, [flag]: value, timeout: 2000 }, only)).toEqual([]);
  });

  test("refuses a bad subject or step", async () => {
    expect(() => conformance({})).toThrow("operator must be a function, got undefined");
    expect(() => conformance({ operator: bare(), readAhead: -1 })).toThrow("readAhead must be");
    await expect(checkScript({ operator: bare() }, [{ type: "jump" }])).rejects.toThrow(
      /step.type must be one of .* got "jump"/,
    );
  });
});
