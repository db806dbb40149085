import { fileURLToPath } from "node:url";
import { respond } from "headgate/http";
import { concat, NEVER, of, Subject } from "headgate/rxjs";
import { build } from "vite";
import { expect, test } from "vitest";
import { endless, MIB, steady } from "../http/serving/support.js";
import { inFirefox, usePage } from "./support.js";

const FORGERY = "one\n\nevent: forged\ndata: two\r\n three";
const flood = endless("x".repeat(1024));
const failing = new Subject();
const outcomes = {};

const route = (name, toInput, options) => ({
  [`/${name}`](response) {
    outcomes[name] = respond(toInput(response.req), response, options).then(
      () => "resolved",
      (error) => error.message,
    );
  },
});

function resumed({ headers }) {
  const id = Number(headers["last-event-id"] ?? 0) + 1;
  return [{ id, retry: 10, data: { id } }];
}

async function sendModule(response) {
  const entry = fileURLToPath(new URL("../../dist/http/index.js", import.meta.url));
  const [{ output }] = await build({
    configFile: false,
    logLevel: "silent",
    build: { write: false, minify: false, lib: { entry, formats: ["es"] } },
  });
  response.writeHead(200, { "content-type": "text/javascript" }).end(output[0].code);
}

const named = concat(of({ event: "note", id: "a", data: FORGERY }), NEVER);
const page = usePage({
  ...route("named", () => named, { format: "sse", heartbeat: 5 }),
  ...route("resumed", resumed, { format: "sse" }),
  ...route("idle", () => NEVER, { format: "sse" }),
  ...route("flood", () => flood.events, { format: "ndjson" }),
  ...route("failing", () => concat(of(1), failing), { format: "ndjson" }),
  "/serving.js": sendModule,
});

test("EventSource sees one event for data with newlines, and none for heartbeats", async () => {
  const seen = await page.evaluate(async () => {
    const source = new EventSource("/named");
    const seen = [];
    for (const name of ["message", "note", "forged", "error"]) {
      source.addEventListener(name, (it) => seen.push([it.type, it.lastEventId, it.data]));
    }
    await new Promise((resolve) => source.addEventListener("note", () => setTimeout(resolve, 100)));
    source.close();
    return seen;
  });
  expect(seen).toEqual([["note", "a", FORGERY.replace("\r", "")]]);
  expect(await outcomes.named).toBe("resolved");
});

test("EventSource reconnects with the last id", async () => {
  const ids = await page.evaluate(async () => {
    const source = new EventSource("/resumed");
    const ids = [];
    await new Promise((resolve) => {
      source.onmessage = ({ data }) => ids.push(JSON.parse(data).id) === 3 && resolve();
    });
    source.close();
    return ids;
  });
  expect(ids).toEqual([1, 2, 3]);
});

test("EventSource opens on an idle source, and closing it ends the response", async () => {
  await page.evaluate(async () => {
    const source = new EventSource("/idle");
    await new Promise((resolve) => (source.onopen = resolve));
    source.close();
  });
  expect(await outcomes.idle).toBe("resolved");
});

test("an unread fetch pauses the source in Chromium, and cancelling its body cancels the source", async () => {
  await page.evaluate(async () => void (globalThis.unread = await fetch("/flood")));
  if (!inFirefox) expect((await steady(() => flood.made)) * 1024).toBeLessThan(16 * MIB);
  await page.evaluate(() => unread.body.cancel());
  expect(await outcomes.flood).toBe("resolved");
  expect(flood.isClosed).toBe(true);
});

test("a failure in mid-body rejects the reading of a fetch", async () => {
  await page.evaluate(async () => void (globalThis.doomed = await fetch("/failing")));
  failing.error(new Error("broken"));
  expect(await page.evaluate(() => doomed.text().catch((error) => error.name))).toBe("TypeError");
  expect(await outcomes.failing).toBe("broken");
});

test("toResponse works in the page", async () => {
  // As text, because Vitest would rewrite the import.
  await page.evaluate(`import("/serving.js").then((module) => (globalThis.serving = module))`);
  const result = await page.evaluate(async () => {
    const events = hgRx.concat(hgRx.of({ data: "a" }, { data: 2 }), hgRx.NEVER);
    const response = serving.toResponse(events, { format: "sse" });
    const reader = response.body.getReader();
    const { value } = await reader.read();
    await reader.cancel();
    return [response.headers.get("content-type"), new TextDecoder().decode(value)];
  });
  expect(result).toEqual(["text/event-stream", "data: a\n\ndata: 2\n\n"]);
});
