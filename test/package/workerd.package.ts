// The packed package on workerd, the runtime of Cloudflare Workers, bundled as Wrangler bundles it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { build } from "esbuild";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { pack, project } from "./projects.js";
import { startOrigin } from "./workerd/origin.js";

const PATIENTLY = { timeout: 10_000 };
/** Rows of 1 kB: far more than socket buffers hold. */
const FAR_AHEAD = 64_000;

/** The routes whose streams outlive their client for long enough to give back their slots. */
const CLEANING_UP = ["tasks", "streamedTasks"];

/** workerd notices a reset at once, and a plain close only when it writes. */
const leave = (request) => request.socket.resetAndDestroy();

const upTo = (length) => Array.from({ length }, (_, i) => i);

const configFor = (flags, originPort) => `
using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [(name = "worker", esModule = embed "bundle.js")],
      compatibilityDate = "2025-10-01",
      compatibilityFlags = ${JSON.stringify(["enable_request_signal", ...flags])},
      globalOutbound = "origin",
    )),
    (name = "origin", external = (address = "127.0.0.1:${originPort}", http = ())),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
);`;

let root, folder;

beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "headgate-workerd-"));
  folder = await project(join(root, "app"), [await pack(join(root, "copy")), "workerd@1"]);
  cpSync("test/package/workerd/worker.js", join(folder, "worker.js"));
  await build({
    absWorkingDir: folder,
    entryPoints: ["worker.js"],
    outfile: "bundle.js",
    bundle: true,
    format: "esm",
    target: "es2024",
    keepNames: true,
    conditions: ["workerd", "worker", "browser"],
  });
});

afterAll(() => rmSync(root, { recursive: true, force: true }), 300_000);

describe.for([
  { mode: "without nodejs_compat", flags: [] },
  { mode: "with nodejs_compat", flags: ["nodejs_compat"] },
])("on workerd $mode", { timeout: 20_000 }, ({ flags }) => {
  let origin, workerd, port, logged;

  const urlOf = (route, options = {}) =>
    `http://127.0.0.1:${port}/${route}?${new URLSearchParams({ options: JSON.stringify(options) })}`;
  const call = (route, options?) => fetch(urlOf(route, options));
  const resultOf = async (route, options?) => (await call(route, options)).json();
  const inputOf = async (name) => (await resultOf("inputs"))[name];
  const open = (route, options) => get(urlOf(route, options)).on("error", () => {});

  // Each test has its own isolate, and so its own limiters.
  beforeEach(async () => {
    origin = await startOrigin();
    writeFileSync(join(folder, "config.capnp"), configFor(flags, origin.port));
    const binary = createRequire(join(folder, "worker.js"))("workerd").default;
    workerd = spawn(binary, ["serve", "config.capnp", "--control-fd=3", "--verbose"], {
      cwd: folder,
      stdio: ["ignore", "ignore", "pipe", "pipe"],
    });
    logged = "";
    workerd.stderr.on("data", (text) => (logged += text));
    const [report] = await Promise.race([once(workerd.stdio[3], "data"), once(workerd, "close")]);
    if (!Buffer.isBuffer(report)) throw new Error(`workerd did not start:\n${logged}`);
    ({ port } = JSON.parse(report.toString()));
  });

  afterEach(({ task }) => {
    workerd?.kill("SIGKILL");
    origin.close();
    if (task.result.state === "fail") console.error(logged);
  });

  describe("the core", () => {
    test("runs operators and async tasks in order", async () => {
      expect(await resultOf("operators")).toEqual([[2, 4], [6]]);
    });

    test("shares a long source with a Web Stream", async () => {
      const sums = await resultOf("sums", { name: "a", count: 100_000 });
      expect(sums).toEqual([4_999_950_000, 4_999_950_000]);
    });

    test("reads through the runtime's own transforms", async () => {
      expect(await resultOf("gzip", { name: "a", count: 1000 })).toEqual(upTo(1000));
    });
  });

  describe("headgate/http", () => {
    test("toResponse sends every row", async () => {
      const response = await call("rows", { name: "a", count: 3000 });
      expect(response.headers.get("content-type")).toBe("application/x-ndjson");
      const lines = (await response.text()).trimEnd().split("\n");
      expect(lines.map((line) => JSON.parse(line).id)).toEqual(upTo(3000));
    });

    test("toResponse makes a failure a network error", async () => {
      const response = await call("rows", { name: "a", failAt: 3000 });
      await expect(response.text()).rejects.toThrow("terminated");
    });

    test("toResponse pauses for a slow client, and cancels when it leaves", async () => {
      const [response] = await once(open("rows", { name: "a" }), "response");
      let input = { read: 0 };
      for (let before = -1; input.read > before && input.read < FAR_AHEAD;) {
        await sleep(300);
        [before, input] = [input.read, await inputOf("a")];
      }
      expect(input.read).toBeLessThan(FAR_AHEAD);
      expect(input).toMatchObject({ isClosed: false });
      response.destroy();
      await expect.poll(() => inputOf("a"), PATIENTLY).toMatchObject({ isClosed: true });
    });

    test("sse reads events that toResponse relays", async () => {
      const text = await (await call("relay")).text();
      expect(text).toBe("id: 1\ndata: ONE\n\nid: 2\ndata: TWÖ\ndata: LINES\n\n");
    });

    test("fetchEvents reconnects with the last id", async () => {
      expect(await resultOf("events")).toEqual(["one", "twö\nlines", "three"]);
    });

    test("download resumes after a dropped connection", async () => {
      const bytes = Buffer.from(await (await call("download")).arrayBuffer());
      expect(bytes.equals(origin.file)).toBe(true);
      expect(origin.ranges).toHaveLength(2);
      expect(origin.ranges[1]).toBeGreaterThan(0);
    });
  });

  describe("a limiter at module scope", () => {
    const runAll = (names, options) =>
      Promise.all(names.map((name) => resultOf("tasks", { name, ...options })));
    const started = (count) => expect.poll(() => origin.tasks, PATIENTLY).toHaveLength(count);
    const arrived = (name) => expect.poll(() => inputOf(name), PATIENTLY).toBeDefined();

    /** Fails if a slot has been lost or doubled. */
    async function expectBothSlots() {
      Object.assign(origin, { tasks: [], isHolding: true });
      const results = resultOf("tasks", { name: "last", limit: "slots", count: 3 });
      await started(2);
      await sleep(100);
      expect(origin.tasks).toHaveLength(2);
      origin.release();
      expect(await results).toEqual(upTo(3));
    }

    test("limits the tasks of concurrent requests", async () => {
      const results = await runAll(["a", "b", "c", "d"], { limit: "slots", count: 5 });
      expect(results).toEqual(Array(4).fill(upTo(5)));
      expect(origin.mostAtOnce).toBeLessThanOrEqual(2);
      await expectBothSlots();
    });

    test("passes on the slots of a request that ends early", async () => {
      origin.isHolding = true;
      const early = resultOf("tasks", { name: "early", limit: "slots", count: 100, take: 2 });
      await started(2);
      const others = runAll(["a", "b"], { limit: "slots", count: 5 });
      await Promise.all([arrived("a"), arrived("b")]);
      origin.release();
      expect(await early).toEqual([0, 1]);
      expect(await others).toEqual([upTo(5), upTo(5)]);
      await expectBothSlots();
    });

    describe.for(CLEANING_UP)("when the client of %s leaves", (route) => {
      test("passes on the slots that it holds", async () => {
        origin.isHolding = true;
        const leaving = open(route, { name: "leaving", limit: "slots", count: 100 });
        await started(2);
        const others = runAll(["a", "b"], { limit: "slots", count: 5 });
        await Promise.all([arrived("a"), arrived("b")]);
        origin.isHolding = false;
        leave(leaving);
        expect(await others).toEqual([upTo(5), upTo(5)]);
        await expectBothSlots();
      });

      test("gives up its place in line", async () => {
        origin.isHolding = true;
        const first = runAll(["a"], { limit: "slots", count: 2 });
        await started(2);
        const leaving = open(route, { name: "leaving", limit: "slots", count: 100 });
        await arrived("leaving");
        const last = runAll(["b"], { limit: "slots", count: 5 });
        await arrived("b");
        leave(leaving);
        await sleep(300);
        origin.release();
        expect([await first, await last]).toEqual([[upTo(2)], [upTo(5)]]);
        await expectBothSlots();
      });
    });

    test.for([...CLEANING_UP, "bareTasks"])(
      "keeps the rate when the client of %s leaves",
      async (route) => {
        const began = performance.now();
        const leaving = open(route, { name: "leaving", limit: "rate", count: 100 });
        await arrived("leaving");
        const others = runAll(["a", "b"], { limit: "rate", count: 3 });
        await Promise.all([arrived("a"), arrived("b")]);
        leave(leaving);
        expect(await others).toEqual([upTo(3), upTo(3)]);
        // Two start in each 300 ms. A slow machine can only make them later.
        origin.tasks.forEach(({ at }, i) => expect(at - began).toBeGreaterThan(290 * (i >> 1)));
      },
    );

    test("remembers the rate that an ended request has spent", async () => {
      const began = performance.now();
      for (const name of ["a", "b", "c"]) {
        expect(await resultOf("tasks", { name, limit: "rate", count: 2 })).toEqual([0, 1]);
      }
      expect(origin.tasks[4].at - began).toBeGreaterThan(580);
    });
  });
});
