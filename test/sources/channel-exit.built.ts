// The timer behind STALLED keeps no process alive, so a deadlock may end the process first.
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

/** Its timeout is below the 10 s of a stall. */
function runProgram(body) {
  const program = `import { channel, forEach } from "headgate";
    const jobs = channel({ capacity: 0 });
    ${body}`;
  const args = ["--input-type=module", "--eval", program];
  return spawnSync(process.execPath, args, { encoding: "utf8", timeout: 9000 });
}

test("a deadlocked program warns before it exits", () => {
  const { stderr, status } = runProgram(`
    jobs.push(0);
    await forEach(jobs, async () => { await jobs.send(1); await jobs.send(2); });`);
  expect(stderr.match(/^Headgate .*\n.*/gm)).toEqual([
    expect.stringMatching(/STALLED: a channel .*nothing else to do.*asyncExpand.*\n.*\[eval1\]:2:/),
  ]);
  // Node's code for a top-level await that never settled.
  expect(status).toBe(13);
});

test.each([
  [
    "leaves its channel open",
    `void forEach(jobs, () => new Promise((done) => setTimeout(done, 5)));`,
  ],
  [
    "goes on from its own beforeExit",
    `const idle = new Promise((done) => process.once("beforeExit", () => setTimeout(done, 5)));
     void forEach(jobs, () => idle);`,
  ],
])("a program that %s exits in silence", (_, consumer) => {
  const sender = `for (let n = 0; n < 5; n++) await jobs.send(n); console.log("sent");`;
  expect(runProgram(consumer + sender)).toMatchObject({ stdout: "sent\n", stderr: "", status: 0 });
});
