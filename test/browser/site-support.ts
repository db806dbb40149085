import { once } from "node:events";
import { createServer } from "node:http";
import { extname } from "node:path";
import { afterAll, beforeAll, expect } from "vitest";
import { buildRealSite } from "../docs/site-files.js";
import { launchChromium } from "./chromium.js";

const TYPES = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
};

/** Builds and serves the site for a file's tests. No page may throw, or ask for a missing file. */
export function useSite() {
  const faults = [];
  let browser, files, page, server;

  beforeAll(async () => {
    files = await buildRealSite();
    server = createServer(({ url }, response) => {
      const [path] = url.slice(1).split("?");
      if (files.has(path)) {
        return response
          .writeHead(200, { "content-type": TYPES[extname(path)] })
          .end(files.get(path));
      }
      if (path !== "favicon.ico") faults.push(`Asked for ${path}`);
      response.writeHead(404).end();
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    browser = await launchChromium();
    page = await browser.newPage();
    page.on("pageerror", (error) => faults.push(error.message));
  });

  afterAll(async () => {
    await browser?.close();
    server?.close();
    expect(faults).toEqual([]);
  });

  return {
    async open(path, width = 1440) {
      await page.setViewportSize({ width, height: 800 });
      await page.goto(`http://127.0.0.1:${server.address().port}/${path}`);
      await page.locator("#tsd-nav-container details").first().waitFor({ state: "attached" });
      await page.locator("h1").first().waitFor();
      return page;
    },
    /** The path and the HTML of each page. */
    pages: () =>
      [...files]
        .filter(([path]) => path.endsWith(".html"))
        .map(([path, bytes]) => ({ path, html: String(bytes) })),
  };
}
