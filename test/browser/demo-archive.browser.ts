import { toArray } from "headgate";
import { openArchive } from "headgate/gorilla";
import { expect, test } from "vitest";
import { patiently, useDemo } from "./demo-support.js";

const FILE = "**/plant.gorilla";
const ALL_POINTS = 40_320;
const { open, text, count, origin, expectToFitPhone } = useDemo();
let page;

const press = (name) => page.getByRole("button", { name }).click();
const picture = () => page.locator("canvas").evaluate((canvas) => canvas.toDataURL());

/** Waits for the read to end, and gives the figures that the page shows for it. */
async function view() {
  await expect.poll(() => text("#status"), patiently).toMatch(/points from/);
  return { points: await count("#status"), bytes: await count("#bytes") };
}

async function openPlot() {
  page = await open("/archive/");
  return view();
}

async function drag(start, end) {
  const { x, y, width, height } = await page.locator(".u-over").boundingBox();
  await page.mouse.move(x + start * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + end * width, y + height / 2, { steps: 4 });
  await page.mouse.up();
}

test("a whole series takes a small part of the file", async () => {
  const { points, bytes } = await openPlot();
  const { byteLength } = await (await fetch(`${origin()}/plant.gorilla`)).arrayBuffer();
  expect(points).toBe(ALL_POINTS);
  expect(bytes).toBeLessThan(byteLength / 10);
  expect(await text("#contents")).toBe(
    `60 series, 2,419,200 points, ${byteLength.toLocaleString("en")} bytes`,
  );
  await expectToFitPhone();
});

test("dragging zooms in, and the page counts the bytes that the server sent", async () => {
  const whole = await openPlot();
  const before = await picture();
  const responses = [];
  page.on("response", (response) => responses.push(response));
  await drag(0.4, 0.45);
  const zoomed = await view();

  expect(zoomed.points / ALL_POINTS).toBeCloseTo(0.05, 2);
  expect(zoomed.bytes).toBeLessThan(whole.bytes / 2);
  expect(new Set(responses.map((response) => response.status()))).toEqual(new Set([206]));
  const asked = responses.map((response) => response.request().headers().range.match(/\d+/g));
  expect(zoomed.bytes).toBe(asked.reduce((sum, [first, last]) => sum + (last - first + 1), 0));
  expect(await picture()).not.toBe(before);
});

test("the plot shows the archive's own values for the chosen series", async () => {
  await openPlot();
  await page.getByLabel("Series", { exact: true }).selectOption("Share price 7");
  for (let i = 0; i < 7; i++) await press("Zoom in");
  expect((await view()).points).toBe(10);

  await page.locator(".u-over").hover();
  const legend = page.locator(".u-value");
  await expect.poll(() => legend.first().textContent(), patiently).toMatch(/^2024/);
  const [time, value] = await legend.allTextContents();
  const at = new Date(`${time.replace(/[ap]m$/, " $&")} UTC`);
  const archive = await openArchive(`${origin()}/plant.gorilla`);
  expect(await toArray(archive.read("Share price 7", { from: at, to: at }))).toEqual([
    [at.getTime(), Number(value.replaceAll(",", ""))],
  ]);
});

test("the buttons zoom and move the view, and stop at the ends of the series", async () => {
  const whole = await openPlot();
  await press("Zoom in");
  expect((await view()).points).toBe(ALL_POINTS / 4);
  const middle = await picture();
  await press("Later");
  await view();
  expect(await picture()).not.toBe(middle);
  for (let i = 0; i < 6; i++) await press("Earlier");
  expect((await view()).points).toBe(ALL_POINTS / 4);
  await press("Zoom out");
  await press("Zoom out");
  expect(await view()).toEqual(whole);
  await press("Zoom in");
  await press("Show all");
  expect(await view()).toEqual(whole);
});

test("a newer zoom cancels an older read", async () => {
  await openPlot();
  const held = new Promise((resolve) => page.route(FILE, resolve, { times: 1 }));
  await press("Zoom in");
  const older = (await held).request();
  expect(await text("#status")).toBe("Reading…");

  await press("Zoom in");
  await expect.poll(() => older.failure()?.errorText, patiently).toBe("net::ERR_ABORTED");
  expect((await view()).points).toBe(ALL_POINTS / 16);
  expect(await text(".error")).toBe("");
});

test("a failed read is shown, until a view succeeds", async () => {
  await openPlot();
  await page.route(FILE, (route) => route.fulfill({ status: 503 }));
  await press("Zoom in");
  await expect.poll(() => text(".error"), patiently).toMatch(/^This view could not be read.*503/);
  expect(await text("#status")).toBe("Failed");

  await page.unroute(FILE);
  await press("Show all");
  expect((await view()).points).toBe(ALL_POINTS);
  expect(await text(".error")).toBe("");
});

test("an archive that cannot be opened is shown, and the controls stay off", async () => {
  page = await open("/archive/", (next) =>
    next.route(FILE, (route) => route.fulfill({ status: 404 })),
  );
  await expect.poll(() => text(".error"), patiently).toMatch(/could not be opened.*404/);
  expect(await page.getByRole("button", { name: "Zoom in" }).isDisabled()).toBe(true);
});
