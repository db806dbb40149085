import { execFile } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import { toArray } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { expect, onTestFinished, test } from "vitest";
import { outcome, upTo } from "./links.js";

const dist = new URL("../../dist/", import.meta.url);
const imports = `import { toArray } from "${dist}index.js";
  import { remoteSources, serveSources } from "${dist}remote/index.js";
  import { parentPort } from "node:worker_threads";`;

function start(code) {
  const worker = new Worker(new URL(`data:text/javascript,${encodeURIComponent(imports + code)}`));
  onTestFinished(() => worker.terminate());
  return worker;
}

test("a worker serves its parent, and exits once the connection closes", async () => {
  const worker = start(`serveSources(parentPort, { keys: (length) => Array(length).keys() });`);
  const remote = remoteSources(worker);
  expect(await toArray(remote.source("keys", 5000))).toEqual(upTo(5000));
  remote.close();
  expect(await once(worker, "exit")).toEqual([0]);
  expect(worker.listenerCount("message")).toBe(0);
});

test("a parent serves its worker", async () => {
  const worker = start(`const rows = await toArray(remoteSources(parentPort).source("upTo", 3000));
    parentPort.postMessage(rows.length);`);
  serveSources(worker, { upTo });
  const count = new Promise((resolve) => worker.on("message", (n) => n.headgate ?? resolve(n)));
  expect(await count).toBe(3000);
});

test("a crash is the cause of the stream's error", async () => {
  const worker = start(`serveSources(parentPort, { async *rows() {
    yield 1;
    await new Promise(() => setTimeout(() => { throw new Error("crash"); }, 5));
  } });`);
  expect(await outcome(remoteSources(worker).source("rows"))).toMatchObject({
    events: [1],
    error: { code: "CONNECTION_LOST", cause: { message: "crash" } },
  });
});

test("a worker that has exited fails a stream at once", async () => {
  const worker = start("");
  await once(worker, "exit");
  expect((await outcome(remoteSources(worker).source("rows"))).error.code).toBe("CONNECTION_LOST");
});

test("terminating a worker cancels what it was reading", async () => {
  const worker = start(`await toArray(remoteSources(parentPort).source("idle"));`);
  const reason = await new Promise((resolve) => {
    const idle = (_, { signal }) => {
      signal.onabort = () => resolve(signal.reason);
      void worker.terminate();
      return new ReadableStream();
    };
    serveSources(worker, { idle });
  });
  expect(reason.code).toBe("CONNECTION_LOST");
});

test.each(["server", "remote"])("closing the %s lets a process exit", async (end) => {
  const code = `${imports} const { port1, port2 } = new MessageChannel();
    const server = serveSources(port1, { letters: () => "ab" }), remote = remoteSources(port2);
    console.log((await toArray(remote.source("letters"))).join());
    ${end}.close();`;
  const args = ["--input-type=module", "-e", code];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 9000 });
  expect(stdout).toBe("a,b\n");
});
