import { expect, test } from "vitest";
import { usePage } from "./support.js";

const page = usePage();

// Each function runs in the page.
const subjects = {
  map: () => ({ operator: () => hg.map((n) => n * 2), expected: (all) => all.map((n) => n * 2) }),
  prefetch: () => ({ operator: () => hg.prefetch({ maxDemand: 8 }), readAhead: 8 }),
  asyncMap: () => ({
    operator: () => hg.asyncMap(async (event) => event, { concurrency: 4 }),
    event: (index) => index,
    readAhead: 4,
  }),
  "a round trip through a ReadableStream": () => ({
    operator: () => (source) => hg.defer(() => hg.toReadableStream(source)),
    readAhead: 1,
    dropsOnError: true,
  }),
  "a native TransformStream": () => ({
    operator: () => hg.through(() => new TransformStream()),
    readAhead: 2,
    dropsOnError: true,
  }),
  "a stock RxJS operator": () => ({
    operator: () => hgRx.fromOperator(rx.map((event) => event)),
    cancelReason: false,
  }),
  "inThreads on a Web Worker": () => ({
    operator: () => inThreads(startWorker("identity"), { threads: 1, maxDemand: 8 }),
    readAhead: 25,
    volume: 2000,
    timeout: 10_000,
  }),
};

async function runSuite(subject) {
  const cases = testing.conformance(subject);
  const failures = [];
  for (const { name, run } of cases) {
    await run().catch((error) => failures.push(`${name}: ${error.message}`));
  }
  return { count: cases.length, failures };
}

const check = (subject) => page.evaluate(`(${runSuite})((${subject})())`);

test.for(Object.keys(subjects))("%s conforms", async (name) => {
  const { count, failures } = await check(subjects[name]);
  expect(failures).toEqual([]);
  expect(count).toBeGreaterThan(20);
});

test("an operator that reads past its bound does not", async () => {
  const { failures } = await check(() => ({ operator: () => hg.prefetch() }));
  expect(failures.join()).toContain("reads no further than its bound");
});
