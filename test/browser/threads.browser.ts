import { afterEach, expect, test } from "vitest";
import { usePage } from "./support.js";

const page = usePage({
  "/identity.js": (response) => {
    response.writeHead(200, { "content-type": "text/javascript" });
    response.end("export default (source) => source;");
  },
});

afterEach(() => expect.poll(page.workers, { timeout: 10_000 }).toBe(0));

const runWorker = (name) =>
  page.evaluate(async (name) => {
    const events = [];
    const results = hg.from([1, 2, 3]).pipe(inThreads(startWorker(name), { threads: 1 }));
    const error = await hg
      .forEach(results, (event) => void events.push(event))
      .catch(({ name, code, message }) => ({ name, code, message }));
    return { events, error };
  }, name);

test("two workers share the events and lose none", async () => {
  const numbers = Array.from({ length: 5000 }, (_, i) => i);
  const squares = await page.evaluate(
    (all) => hg.toArray(hg.from(all).pipe(inThreads(startWorker("square"), { threads: 2 }))),
    numbers,
  );
  expect(squares.sort((a, b) => a - b)).toEqual(numbers.map((n) => n * n));
});

test("the bundled worker loads a module by its URL", async () => {
  const results = await page.evaluate(() => {
    const identity = inThreads(new URL("/identity.js", location.href), { threads: 1 });
    return hg.toArray(hg.from([1, 2, 3]).pipe(identity));
  });
  expect(results).toEqual([1, 2, 3]);
});

test("transfer moves a buffer", async () => {
  const outcome = await page.evaluate(async () => {
    const bytes = Uint8Array.of(1, 2, 3);
    const reverse = inThreads(startWorker("reverse"), { threads: 1, transfer: true });
    const [result] = await hg.toArray(hg.from([bytes]).pipe(reverse));
    return { result: [...result], left: bytes.length };
  });
  expect(outcome).toEqual({ result: [3, 2, 1], left: 0 });
});

test("an operator's error follows the results before it", async () => {
  expect(await runWorker("failAtThree")).toEqual({
    events: [1, 2],
    error: { name: "RangeError", code: "THREE", message: "three" },
  });
});

test("a script that throws on loading fails the stream", async () => {
  const { error } = await runWorker("missing");
  expect(error.code).toBe("THREAD_FAILED");
  expect(error.message).toContain("No operator is called missing");
});
