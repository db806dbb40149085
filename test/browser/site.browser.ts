import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { READING_ORDER } from "../../docs/site/reading-order.js";
import manifest from "../../package.json" with { type: "json" };
import { useSite } from "./site-support.js";

const { open, pages } = useSite();

const PHONE = 360;
const guidePage = (name) => `documents/${name}.html`;
const guidePages = Object.values(READING_ORDER).flat().map(guidePage);
const pathOf = (url) => new URL(url).pathname.slice(1);
const linkedPages = async (links) =>
  (await links.evaluateAll((all) => all.map(({ href }) => href))).map(pathOf);

describe("search", () => {
  async function search(words) {
    const page = await open("index.html");
    await page.locator("#tsd-search-trigger").click();
    const results = page.locator("#tsd-search-results a");
    // The index loads in the background, and a query that comes before it gets no answer.
    await expect
      .poll(
        async () => {
          await page.locator("#tsd-search-input").clear();
          await page.locator("#tsd-search-input").fill(words);
          await page.waitForTimeout(500);
          return results.count();
        },
        { timeout: 20_000 },
      )
      .toBeGreaterThan(0);
    return linkedPages(results);
  }

  /** Finds a word that one page has, and only in its paragraphs, so that no rewording breaks a test. */
  function wordOfOnePage(isCandidate) {
    const all = pages().map(({ path, html }) => ({ path, html: html.toLowerCase() }));
    for (const { path, html } of all.filter(({ path }) => isCandidate(path))) {
      const paragraphs = /<p>.*?<\/p>/gs;
      const elsewhere = all.map((other) =>
        other.path === path ? html.replace(paragraphs, "") : other.html,
      );
      const words =
        html
          .match(paragraphs)
          .join(" ")
          .match(/(?<= )[a-z]{7,}(?= )/g) ?? [];
      const word = words.find((word) => !elsewhere.some((text) => text.includes(word)));
      if (word) return { word, path };
    }
    throw new Error("No page has a word of its own");
  }

  test('"backpressure" finds the RxJS guide among the first, and the API too', async () => {
    const found = await search("backpressure");
    expect(found.slice(0, 3)).toContain(guidePage("rxjs"));
    expect(found).toContain("functions/headgate_testing.checkBackpressure.html");
  });

  test.each([
    ["a guide's body", (path) => guidePages.includes(path)],
    ["a doc comment", (path) => path.startsWith("functions/")],
  ])("a word that is only in %s finds its page", async (_, isCandidate) => {
    const { word, path } = wordOfOnePage(isCandidate);
    expect(await search(word), word).toEqual([path]);
  });
});

describe("navigation", () => {
  test("the guides come first, in groups and in reading order", async () => {
    const page = await open("index.html");
    const groups = await page.locator("#tsd-nav-container > li").all();
    for (const [index, [title, names]] of Object.entries(READING_ORDER).entries()) {
      expect(await groups[index].locator("summary").textContent()).toBe(title);
      expect(await linkedPages(groups[index].locator("a"))).toEqual(names.map(guidePage));
    }
  });

  test("each entry point shows by the name that is imported", async () => {
    const page = await open("index.html");
    const shown = await page.locator('.site-menu a[href*="modules/"]:visible').allTextContents();
    const imported = Object.keys(manifest.exports)
      .filter((entry) => entry !== "./package.json")
      .map((entry) => `headgate${entry.slice(1)}`);
    expect(shown.slice(0, 2)).toEqual(["headgate", "headgate/rxjs"]);
    expect(shown.toSorted()).toEqual(imported.toSorted());
  });

  test("headgate/rxjs lists its constants that are functions with the other functions", async () => {
    const page = await open("modules/headgate_rxjs.html");
    const names = page.locator("details:has(h2#functions) dt");
    expect(await names.allTextContents()).toEqual(expect.arrayContaining(["from", "mergeMap"]));
  });

  test("the home page leads to the first guide, and that to the second", async () => {
    const page = await open("index.html");
    await page.locator("a[rel=next]").click();
    await page.waitForURL(`**/${guidePages[0]}`);
    expect(await linkedPages(page.locator(".neighbours a"))).toEqual([guidePages[1]]);
  });

  test("a link to a program shows the program", async () => {
    const page = await open(guidePage("recipes"));
    await page.locator('.col-content a[href*="examples/"]').first().click();
    await page.waitForURL("**/examples/**");
    const file = pathOf(page.url()).replace(/^documents(.*)\.html$/, "docs$1");
    await page.locator("pre code").waitFor();
    const shown = await page.locator("pre code").innerText();
    expect(shown.trimEnd()).toBe(readFileSync(file, "utf8").trimEnd());
  });
});

test("the home page and every other page have one title", async () => {
  const page = await open("index.html");
  expect(await page.locator("h1").allTextContents()).toEqual(["Headgate"]);
  const others = pages().filter(({ html }) => html.match(/<h1[ >]/g)?.length !== 1);
  expect(others.map(({ path }) => path)).toEqual([]);
});

function measureLayout() {
  const all = (selector) => [...document.querySelectorAll<HTMLElement>(selector)];
  const wraps = (code) => {
    const { height } = code.getBoundingClientRect();
    code.style.whiteSpace = "pre";
    return code.getBoundingClientRect().height !== height;
  };
  const scrolls = (element) => {
    element.scrollLeft = 1;
    return element.scrollLeft > 0;
  };
  const { scrollWidth, clientWidth } = document.documentElement;
  return {
    overflow: scrollWidth - clientWidth,
    wrapped: all("pre code").filter(wraps).length,
    scrolling: all("pre code, table")
      .filter(scrolls)
      .map(({ localName }) => localName),
  };
}

describe("on a phone", () => {
  const layoutOf = async (path) => (await open(path, PHONE)).evaluate(measureLayout);

  test.each([
    "index.html",
    ...guidePages,
    "modules/headgate_rxjs.html",
    "functions/headgate_rxjs.mergeMap.html",
    "classes/headgate.BufferOverflowError.html",
    "interfaces/headgate_pipeline.PipelineOptions.html",
  ])("%s fits the screen, and its code does not wrap", async (path) => {
    expect(await layoutOf(path)).toMatchObject({ overflow: 0, wrapped: 0 });
  });

  test("long lines of code and wide tables scroll sideways", async () => {
    const { scrolling } = await layoutOf(guidePage("rxjs"));
    expect(new Set(scrolling)).toEqual(new Set(["code", "table"]));
  });
});
