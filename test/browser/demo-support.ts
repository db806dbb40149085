import { spawn } from "node:child_process";
import { from, lines } from "headgate";
import { afterAll, beforeAll, expect } from "vitest";
import { launchChromium } from "./chromium.js";

const DESKTOP = { viewport: { width: 1060, height: 790 } };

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

/** Runs the demo's server for a file's tests, and returns the function that gives its origin. */
export function useDemoServer() {
  let server, origin;
  beforeAll(async () => {
    server = spawn(process.execPath, ["--import", "tsx", "docs/examples/demo/serve.ts"], {
      stdio: ["pipe", "pipe", "inherit"],
    });
    origin = await printedOrigin(server);
  });
  afterAll(() => void server?.kill());
  return () => origin;
}

/** Runs the demo in Chromium. No page may throw, or load anything from another origin. */
export function useDemo() {
  const faults = [];
  const origin = useDemoServer();
  let browser, page;

  beforeAll(async () => {
    browser = await launchChromium();
  });

  afterAll(async () => {
    await browser?.close();
    expect(faults).toEqual([]);
  });

  /** Replaces the last page with a new one, which `prepare` gets before it loads. */
  async function open(path, prepare?, device = DESKTOP) {
    await page?.close();
    page = await browser.newPage(device);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => {
      if (new URL(request.url()).origin !== origin()) faults.push(`Loaded ${request.url()}`);
    });
    await prepare?.(page);
    await page.goto(origin() + path);
    return page;
  }

  const text = (selector) => page.locator(selector).textContent();
  return {
    open,
    text,
    count: async (selector) => parseFloat((await text(selector)).replaceAll(",", "")),
    origin,
    press: (name) => page.getByRole("button", { name }).click(),
    /** A key that is held repeats, and each repeat of Enter presses the button again. */
    async holdEnterOn(name) {
      await page.getByRole("button", { name }).focus();
      for (let i = 0; i < 60; i++) await page.keyboard.down("Enter");
      await page.keyboard.up("Enter");
    },
  };
}
