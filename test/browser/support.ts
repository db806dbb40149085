import { once } from "node:events";
import { createServer } from "node:http";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "vite";
import { afterAll, beforeAll, expect } from "vitest";
import { launchChromium } from "./chromium.js";

const TYPES = { ".html": "text/html", ".js": "text/javascript" };

/**
 * Builds ./page from dist with Vite, and opens it in Chromium for the tests of one file. `routes`
 * adds request handlers by path. Returns the page's `evaluate`, whose functions see the globals
 * that page/main.js sets.
 */
export function usePage(routes = {}) {
  const uncaught = [];
  let browser, server, page;

  beforeAll(async () => {
    browser = await launchChromium();
    const { output } = await build({
      root: fileURLToPath(new URL("page", import.meta.url)),
      configFile: false,
      logLevel: "silent",
      build: { write: false, minify: false },
    });
    server = createServer((request, response) => {
      if (routes[request.url]) return routes[request.url](response);
      const file = output.find(({ fileName }) => `/${fileName}` === request.url);
      if (!file) return response.writeHead(404).end();
      response.writeHead(200, { "content-type": TYPES[extname(file.fileName)] });
      response.end(file.code ?? file.source);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    page = await browser.newPage();
    page.on("pageerror", (error) => uncaught.push(error.message));
    await page.goto(`http://127.0.0.1:${server.address().port}/index.html`);
  });

  afterAll(async () => {
    await browser?.close();
    server?.close();
    expect(uncaught).toEqual([]);
  });

  return {
    evaluate: (task, argument?) => page.evaluate(task, argument),
    workers: () => page.workers().length,
  };
}
