import { once } from "node:events";
import { createServer } from "node:http";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "vite";
import { afterAll, beforeAll, expect } from "vitest";
import { launchChromium } from "./chromium.js";
import { launchFirefox } from "./firefox.js";

const TYPES = { ".html": "text/html", ".js": "text/javascript" };

/** Whether this run is that of the `firefox` project, which repeats the library's tests. */
export const inFirefox = process.env.HEADGATE_BROWSER === "firefox";

/** Firefox reports these as it does uncaught errors, even when the page has handled the failure. */
const NETWORK_NOTICE = /^(Cross-Origin Request Blocked|Firefox can’t establish a connection)/;

let built;

const buildPage = () =>
  build({
    root: fileURLToPath(new URL("page", import.meta.url)),
    configFile: false,
    logLevel: "silent",
    build: { write: false, minify: false },
  });

/**
 * Builds ./page from dist with Vite, and opens it in a browser for the tests of one file. `routes`
 * adds request handlers by path. Returns the page's `evaluate`, whose functions see the globals
 * that page/main.js sets.
 */
export function usePage(routes = {}) {
  const uncaught = [];
  let browser, server, page;

  beforeAll(async () => {
    browser = await (inFirefox ? launchFirefox() : launchChromium());
    const { output } = await (built ??= buildPage());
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
    expect(uncaught.filter((message) => !NETWORK_NOTICE.test(message))).toEqual([]);
  });

  return {
    evaluate: (task, argument?) => page.evaluate(task, argument),
    workers: () => page.workers().length,
  };
}
