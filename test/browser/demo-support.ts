import { spawn } from "node:child_process";
import { from, lines } from "headgate";
import { afterAll, beforeAll, expect } from "vitest";
import { launchChromium } from "./chromium.js";

export const patiently = { timeout: 60_000 };

/** Whether the tests also rewrite the pictures in the docs. */
export const takesScreenshots = process.env.HEADGATE_SCREENSHOT === "1";

async function printedOrigin({ stdout }) {
  for await (const line of from(stdout.iterator({ destroyOnReturn: false })).pipe(lines())) {
    const origin = line.match(/http:\/\/127\.0\.0\.1:\d+/);
    if (origin) return origin[0];
  }
  throw new Error("The demo ended without printing its URL");
}

/** Runs the demo for a file's tests. No page may throw, or load anything from another origin. */
export function useDemo() {
  const faults = [];
  let browser, server, origin, page;

  beforeAll(async () => {
    browser = await launchChromium();
    server = spawn(process.execPath, ["--import", "tsx", "docs/examples/demo/serve.ts"], {
      stdio: ["pipe", "pipe", "inherit"],
    });
    origin = await printedOrigin(server);
  });

  afterAll(async () => {
    await browser?.close();
    server?.kill();
    expect(faults).toEqual([]);
  });

  /** Replaces the last page with a new one, which `prepare` gets before it loads. */
  async function open(path, prepare) {
    await page?.close();
    page = await browser.newPage({ viewport: { width: 1060, height: 770 } });
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => {
      if (new URL(request.url()).origin !== origin) faults.push(`Loaded ${request.url()}`);
    });
    await prepare?.(page);
    await page.goto(origin + path);
    return page;
  }

  const text = (selector) => page.locator(selector).textContent();
  return {
    open,
    text,
    count: async (selector) => parseFloat((await text(selector)).replaceAll(",", "")),
    origin: () => origin,
    async expectToFitPhone() {
      await page.setViewportSize({ width: 360, height: 700 });
      await expect.poll(() => page.evaluate(overflowing), patiently).toEqual([]);
    },
  };
}

function overflowing() {
  return [...document.querySelectorAll("body *")]
    .filter((element) => element.getBoundingClientRect().right > innerWidth)
    .map((element) => element.outerHTML.slice(0, 80));
}
