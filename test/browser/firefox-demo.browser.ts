import { afterAll, beforeAll, expect, test } from "vitest";
import { patiently, useDemoServer } from "./demo-support.js";
import { launchFirefox } from "./firefox.js";

const origin = useDemoServer();
const uncaught = [];
let browser, page;

beforeAll(async () => {
  browser = await launchFirefox();
  page = await browser.newPage();
  page.on("pageerror", (error) => uncaught.push(error.message));
});

afterAll(async () => {
  await browser?.close();
  expect(uncaught).toEqual([]);
});

const text = (selector) => page.$eval(selector, ({ textContent }) => textContent);
const count = async (selector) => parseFloat((await text(selector)).replaceAll(",", ""));
const eventually = (read, selector) => expect.poll(() => read(selector), patiently);

test("only stock RxJS piles readings up, until Stop", async () => {
  await page.goto(origin());
  await eventually(count, "#stock .buffered").toBeGreaterThan(1000);
  await eventually(count, "#headgate .handled").toBeGreaterThan(100);
  expect(await count("#headgate .buffered")).toBeLessThanOrEqual(2);
  await page.click("#stop");
  await eventually(text, "#headgate .status").toBe("Stopped");
});

test("the diagram names a slow step", async () => {
  await page.goto(`${origin()}/diagram/`);
  await eventually(text, "#status").toMatch(/^The slow step is/);
});

test("the archive is read in parts, and zooms", async () => {
  await page.goto(`${origin()}/archive/`);
  await eventually(text, "#status").toMatch(/^40,320 points .* \d\.\d+% of the file/);
  await page.click("#zoom-in");
  await eventually(count, "#status").toBe(10_080);
});
