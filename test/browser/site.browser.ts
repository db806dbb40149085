import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import { asyncMap, from, run, take } from "headgate";
import lunr from "lunr";
import { of } from "rxjs";
import { describe, expect, test } from "vitest";
import { READING_ORDER } from "../../docs/site/reading-order.js";
import manifest from "../../package.json" with { type: "json" };
import { useSite } from "./site-support.js";

const { open, pages } = useSite();

const PHONE = 360;
const guidePage = (name) => `documents/${name}.html`;
const guidePages = Object.values(READING_ORDER).flat().map(guidePage);
const pathOf = (url) => new URL(url).pathname.slice(1);
const addressOf = (url) => pathOf(url) + new URL(url).hash;
const isInGuide = (address) => guidePages.includes(address.split("#")[0]);
const ERRORS = guidePage("errors-and-limits");
const linkedPages = async (links) =>
  (await links.evaluateAll((all) => all.map(({ href }) => href))).map(pathOf);

function isTargetInView() {
  const top = document.querySelector(":target")?.getBoundingClientRect().top;
  const toolbar = document.querySelector("header").getBoundingClientRect().bottom;
  return top >= toolbar && top < innerHeight;
}

describe("search", () => {
  async function openSearch(path = "index.html") {
    const page = await open(path);
    await page.locator("#tsd-search-trigger").click();
    return { page, field: page.locator("#tsd-search-input") };
  }

  /** The addresses of the results, best first. */
  async function search(text) {
    const { page, field } = await openSearch();
    await field.fill(text);
    const results = page.locator("#tsd-search-results a");
    await results.or(page.getByText("No results.")).first().waitFor();
    return (await results.evaluateAll((all) => all.map(({ href }) => href))).map(addressOf);
  }

  /** What the forms of a word share, since a search finds them all. A stem may end in i for y. */
  const rootOf = (word) => String(lunr.stemmer(new lunr.Token(word, {}))).replace(/i$/, "");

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
      const word = words.find((word) => !elsewhere.some((text) => text.includes(rootOf(word))));
      if (word) return { word, path };
    }
    throw new Error("No page has a word of its own");
  }

  test('"backpressure" finds a guide first, and the API too', async () => {
    const found = await search("backpressure");
    expect(found[0]).toSatisfy(isInGuide);
    expect(found).toContain("functions/headgate_testing.checkBackpressure.html");
  });

  test.each([
    ["a guide's body", (path) => guidePages.includes(path)],
    ["a doc comment", (path) => path.startsWith("functions/")],
  ])("a word that is only in %s finds its page", async (_, isCandidate) => {
    const { word, path } = wordOfOnePage(isCandidate);
    const [first] = await search(word);
    expect(first.split("#")[0], word).toBe(path);
  });

  test('"retry" finds both functions and a guide among the first', async () => {
    const found = (await search("retry")).slice(0, 5);
    expect(found).toContain("functions/headgate.retry.html");
    expect(found).toContain("functions/headgate_rxjs.retry.html");
    expect(found.filter(isInGuide)).not.toEqual([]);
  });

  test('"node:stream" finds the guide to Node streams', async () => {
    const found = (await search("node:stream")).slice(0, 3);
    expect(found.map((address) => address.split("#")[0])).toContain(guidePage("node-streams"));
  });

  test.each(["concatMap^", "+concatMap", "-concatMap", "concatMap~", "*concatMap*", "concatMap:"])(
    "%s is a word with punctuation, and not a query language",
    async (text) => {
      expect((await search(text))[0]).toBe("functions/headgate_rxjs.concatMap.html");
    },
  );

  test.each(["a^", "title:x^y~z", "__proto__ constructor", "<img src=x> retry"])(
    "%s finds pages by its words",
    async (text) => expect(await search(text)).not.toEqual([]),
  );

  test.each(["~", "+", "*", ":", "\\", "qqqzzz"])(
    "%s says that it has no results",
    async (text) => {
      expect(await search(text)).toEqual([]);
    },
  );

  test("every code of an error or a warning leads to its first row", async () => {
    const manual = readFileSync("docs/errors-and-limits.md", "utf8");
    const codes = new Set(manual.match(/(?<=^\| `)[A-Z_]+(?=` +\|)/gm));
    expect([...codes]).toEqual(expect.arrayContaining(["INVALID_OPTION", "DEMAND_LOST"]));
    const { page, field } = await openSearch(ERRORS);
    const first = page.locator("#tsd-search-results a").first();
    for (const code of codes) {
      await field.fill(code);
      await expect
        .poll(() => first.getAttribute("href"), { timeout: 20_000 })
        .toMatch(new RegExp(`/${ERRORS}#${code}$`));
      expect(await page.locator(`tr#${code} > td`).first().textContent()).toBe(code);
    }
  });

  test.each([
    ["INVALID_OPTION", () => take(-1)],
    ["INVALID_OPERATOR", () => of(1).pipe(take(1))],
    ["TIMEOUT", () => run(from([1]).pipe(asyncMap(() => new Promise(() => {}), { timeout: 1 })))],
    ["HTTP_STATUS", () => run(new Response("", { status: 404 }))],
  ])("a pasted error of the code %s finds its row", async (code, fail) => {
    const error = await (async () => fail())().catch((reason) => reason);
    expect(error.code).toBe(code);
    expect((await search(inspect(error)))[0]).toBe(`${ERRORS}#${code}`);
    expect((await search(String(error))).slice(0, 5)).toContain(`${ERRORS}#${code}`);
  });

  test("Enter opens the first result, even before the index has loaded", async () => {
    const { page } = await openSearch();
    await page.keyboard.insertText("demand_lost");
    await page.keyboard.press("Enter");
    await page.waitForURL(`**/${ERRORS}#DEMAND_LOST`);
    await expect.poll(() => page.evaluate(isTargetInView), { timeout: 20_000 }).toBe(true);
  });

  test("the arrow keys choose another result", async () => {
    const [, second] = await search("retry");
    const { page, field } = await openSearch();
    await field.fill("retry");
    await page.locator("#tsd-search-results a").first().waitFor();
    for (const key of ["ArrowDown", "ArrowDown", "ArrowUp", "Enter"]) await field.press(key);
    await page.waitForURL(`**/${second}`);
  });

  test("a result on the same page closes the dialog and comes into view", async () => {
    const { page, field } = await openSearch(ERRORS);
    await field.fill("STALLED");
    await field.press("Enter");
    await page.locator("#tsd-search").waitFor({ state: "hidden" });
    await expect.poll(() => page.evaluate(isTargetInView), { timeout: 20_000 }).toBe(true);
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
    "functions/headgate_rxjs_fetch.fromFetch.html",
    "functions/headgate_pipeline.startPipeline.html",
    "classes/headgate_flow.Flow.html",
    "classes/headgate.BufferOverflowError.html",
    "interfaces/headgate_pipeline.PipelineOptions.html",
  ])("%s fits the screen, and its code does not wrap", async (path) => {
    expect(await layoutOf(path)).toMatchObject({ overflow: 0, wrapped: 0 });
  });

  test("long lines of code and wide tables of figures scroll sideways", async () => {
    expect((await layoutOf(guidePage("rxjs"))).scrolling).toContain("code");
    const page = await open("index.html", PHONE);
    const table = `<table><tr>${"<td>1,000,000</td>".repeat(10)}</tr></table>`;
    const text = page.locator(".tsd-typography").first();
    await text.evaluate((element, html) => (element.innerHTML = html), table);
    expect(await page.evaluate(measureLayout)).toMatchObject({ overflow: 0, scrolling: ["table"] });
  });
});

test.each([PHONE, 800, 1440])("at %i px, every remedy of an error shows whole", async (width) => {
  const page = await open(ERRORS, width);
  const remedies = await page.locator("tr[id] > td:nth-child(3)").evaluateAll((cells) =>
    cells.map((cell) => {
      const { left, right, width } = cell.getBoundingClientRect();
      const table = cell.closest("table").getBoundingClientRect();
      const fits = left >= table.left && right <= Math.min(table.right + 1, innerWidth);
      return { code: cell.parentElement.id, isReadable: fits && width >= 128 };
    }),
  );
  expect(remedies.length).toBeGreaterThan(50);
  expect(remedies.filter(({ isReadable }) => !isReadable)).toEqual([]);
});

test("a pile of overloads shows three, and the rest after a click", async () => {
  const page = await open("functions/headgate_rxjs.combineLatest.html");
  const shown = page.locator(".tsd-signature:visible");
  expect(await shown.count()).toBe(3);
  expect((await shown.allTextContents()).join()).not.toContain("Deprecated");
  await page.getByText("more signatures").click();
  expect(await shown.count()).toBeGreaterThan(10);
});
