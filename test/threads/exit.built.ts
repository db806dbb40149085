import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { moduleOf } from "./support.js";

async function printedBy(operator: string, rest = "") {
  const code = `import { from, take, toArray } from "headgate";
    import { inThreads } from "headgate/threads";
    const threads = inThreads(${JSON.stringify(moduleOf(operator))}, { threads: 1, maxDemand: 2 });
    console.log(await toArray(from([1, 2, 3]).pipe(threads, ${rest})).catch(String));`;
  const args = ["--input-type=module", "--eval", code];
  const options = {
    timeout: 20_000,
    env: { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined },
  };
  return (await promisify(execFile)(process.execPath, args, options)).stdout;
}

test("the process exits after completion, though a thread has a timer", async () => {
  const operator = "hg.tap((n) => { setInterval(() => {}, 1000); console.log(`saw ${n}`); })";
  expect(await printedBy(operator)).toBe("saw 1\nsaw 2\nsaw 3\n[ 1, 2, 3 ]\n");
});

test("the process exits after a failure", async () => {
  expect(await printedBy("hg.map(() => { throw new Error('no'); })")).toBe("Error: no\n");
});

test("the process exits after cancelling a busy loop", async () => {
  expect(await printedBy("hg.tap((n) => { while (n > 1); })", "take(1)")).toBe("[ 1 ]\n");
});
