import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { from, lines } from "headgate";
import { afterAll, beforeAll, expect, test } from "vitest";
import { launchChromium } from "./chromium.js";

const uncaught = [];
const patiently = { timeout: 60_000 };
let browser, server, page;

const text = (selector) => page.locator(selector).textContent();
const count = async (selector) => Number((await text(selector)).replaceAll(",", ""));

async function printedUrl() {
  for await (const line of from(server.stdout.iterator({ destroyOnReturn: false })).pipe(lines())) {
    const url = line.match(/http:\/\/127\.0\.0\.1:\d+\//);
    if (url) return url[0];
  }
  throw new Error("The demo ended without printing its URL");
}

beforeAll(async () => {
  browser = await launchChromium();
  server = spawn(process.execPath, ["--import", "tsx", "docs/examples/demo/serve.ts"], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  page = await browser.newPage({ viewport: { width: 1060, height: 716 } });
  page.on("pageerror", (error) => uncaught.push(error.message));
  await page.goto(await printedUrl());
});

afterAll(async () => {
  server?.kill();
  await browser?.close();
  expect(uncaught).toEqual([]);
});

test("with a slow consumer, only stock RxJS piles readings up, until its limit", async () => {
  await expect.poll(() => count("#stock .buffered"), patiently).toBeGreaterThan(17_000);
  if (process.env.HEADGATE_SCREENSHOT === "1") {
    writeFileSync("docs/demo.png", await page.screenshot());
  }
  await expect.poll(() => text("#stock .status"), patiently).toMatch(/^Stopped/);
  expect(await count("#stock .buffered")).toBe(20_000);
  expect(await page.locator("#stock polyline").getAttribute("points")).toMatch(/^\d.*,0$/);
  expect(await text("#headgate .status")).toBe("Running");
  expect(await count("#headgate .buffered")).toBeLessThanOrEqual(2);
  expect(await count("#headgate .handled")).toBeGreaterThan(1000);
});

test("with a fast consumer, both keep up after a restart", async () => {
  await page.getByRole("slider", { name: "Consumer speed" }).fill("3000");
  expect(await text("output")).toBe("3,000 readings/s");
  await page.getByRole("button", { name: "Restart" }).click();
  await expect.poll(() => text("#stock .status"), patiently).toBe("Running");
  await expect.poll(() => count("#stock .handled"), patiently).toBeGreaterThan(5000);
  expect(await count("#stock .buffered")).toBeLessThan(5000);
  expect(await text("#headgate .status")).toBe("Running");
});
