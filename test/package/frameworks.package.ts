// Runs the servers of the recipes for Express, Fastify and Hono, with a query that a test controls.
import { fork } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { transformSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { pack, project } from "./projects.js";

const FRAMEWORKS = [
  { name: "express", errorType: "text/html", errorText: "<title>Error</title>" },
  { name: "fastify", errorType: "application/json", errorText: '"statusCode":500' },
  { name: "hono", errorType: "text/plain", errorText: "Internal Server Error" },
];
const PATIENTLY = { timeout: 20_000 };
/** Rows of 1 kB: far more than socket buffers hold. */
const FAR_AHEAD = 64_000;

/** The packages that the commands of a recipe install. */
function packagesOf(name) {
  const sections = readFileSync("docs/recipes.md", "utf8").split(/^## /m);
  const section = sections.find((text) => text.includes(`/${name}-endpoint.ts)`));
  return section.match(/^npm install (.*)$/m)[1].split(" ");
}

/** The recipe, without its stand-in for a query and its client. */
function serverOf(name) {
  const program = readFileSync(`docs/examples/frameworks/${name}-endpoint.ts`, "utf8")
    .replace(/^async function\* ordersOf.*?^}/ms, 'import { ordersOf } from "./query.js";')
    .replace(/^\/\/ A client.*/ms, "process.send(url);");
  return transformSync(program, { loader: "ts" }).code;
}

let root, folder;

beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "headgate-frameworks-"));
  const packages = FRAMEWORKS.flatMap(({ name }) => packagesOf(name));
  folder = await project(join(root, "app"), [await pack(join(root, "copy")), ...packages]);
  cpSync("test/package/frameworks", folder, { recursive: true });
});

afterAll(() => rmSync(root, { recursive: true, force: true }), 300_000);

describe.for(FRAMEWORKS)("the recipe for $name", ({ name, errorType, errorText }) => {
  let server, url;
  let logged = "";

  async function nextMessage() {
    const exit = new AbortController();
    const exited = () => exit.abort(new Error(`The server exited:\n${logged}`));
    server.once("close", exited);
    const [message] = await once(server, "message", exit).finally(() =>
      server.off("close", exited),
    );
    return message;
  }

  const tell = (command) => (server.send(command), nextMessage());
  const stateOf = async (customer) => (await tell("report"))[customer];
  const orders = (customer, init?) => fetch(`${url}/orders/${customer}`, init);
  const expectClosed = (customer) =>
    expect.poll(() => stateOf(customer), PATIENTLY).toMatchObject({ isClosed: true });

  /** The number of rows read, once it has stopped growing. */
  async function rowsWhenPaused(customer) {
    for (let before; ;) {
      const { rows } = await stateOf(customer);
      if (rows === before || rows > 4 * FAR_AHEAD) return rows;
      before = rows;
      await sleep(300);
    }
  }

  beforeAll(async () => {
    writeFileSync(join(folder, `${name}.js`), serverOf(name));
    server = fork(join(folder, `${name}.js`), { execArgv: [], silent: true });
    server.stderr.on("data", (text) => (logged += text));
    url = await nextMessage();
  });

  afterAll(() => void server.kill());

  test("sends every row, the content type, and the headers of hooks and middleware", async () => {
    const response = await orders("whole", { headers: { origin: "http://127.0.0.1" } });
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "content-type": "application/x-ndjson",
      "cache-control": "no-store",
      "access-control-allow-origin": "*",
      "x-api-version": "2",
    });
    const lines = (await response.text()).trimEnd().split("\n");
    expect(lines.map((line) => JSON.parse(line).id)).toEqual([...Array(3000).keys()]);
  });

  test("answers a query that fails at once with the framework's error response", async () => {
    const response = await orders("refused", { headers: { origin: "http://127.0.0.1" } });
    expect(response.status).toBe(500);
    expect(response.headers.get("content-type")).toContain(errorType);
    expect(response.headers.get("access-control-allow-origin")).toBe("*");
    expect(await response.text()).toContain(errorText);
    await expectClosed("refused");
  });

  test("makes a later failure a network error", async () => {
    const reader = (await orders("broken")).body.pipeThrough(new TextDecoderStream()).getReader();
    expect((await reader.read()).value).toBe('{"id":0}\n');
    await tell("fail");
    await expect(reader.read()).rejects.toThrow("terminated");
    await expectClosed("broken");
  });

  test("gives no short success for a failure right after the first row", async () => {
    const outcome = await orders("brief")
      .then(async (response) => (await response.text(), response.status))
      .catch(() => "network error");
    expect([500, "network error"]).toContain(outcome);
    await expectClosed("brief");
  });

  test("pauses the query for a slow client, goes on with it, and cancels when it leaves", async () => {
    const [response] = await once(get(`${url}/orders/endless`), "response");
    const paused = await rowsWhenPaused("endless");
    expect(paused).toBeLessThan(FAR_AHEAD);
    expect(await stateOf("endless")).toMatchObject({ isClosed: false });

    let bytes = 0;
    for await (const chunk of response.iterator({ destroyOnReturn: false })) {
      if ((bytes += chunk.length) > 1000 * FAR_AHEAD) break;
    }
    expect(await rowsWhenPaused("endless")).toBeLessThan(2 * FAR_AHEAD);
    response.destroy();
    await expectClosed("endless");
  });

  test.for([
    ["before the first row", "silent", 0],
    ["between two rows", "idle", 1],
  ])("cancels an idle query when its client leaves %s", async ([, customer, rows]) => {
    const request = get(`${url}/orders/${customer}`).on("error", () => {});
    await expect.poll(() => stateOf(customer), PATIENTLY).toEqual({ rows, isClosed: false });
    request.destroy();
    await expectClosed(customer);
  });

  test("leaves no query running after a HEAD request", async () => {
    expect((await orders("endless-head", { method: "HEAD" })).status).toBe(200);
    await sleep(300);
    expect((await stateOf("endless-head"))?.isClosed).not.toBe(false);
  });
});
