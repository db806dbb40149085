import { toArray } from "headgate";
import { openArchive } from "headgate/gorilla";
import { expect, test } from "vitest";
import { patiently, useDemo } from "./demo-support.js";

const FILE = "**/plant.gorilla";
const ALL_POINTS = 40_320;
const { open, text, count, origin, press } = useDemo();
let page;

const picture = () => page.locator("canvas").evaluate((canvas) => canvas.toDataURL());

/** Waits for the read to end, and gives the figures that the page shows for it. */
async function view() {
  await expect.poll(() => text("#status"), patiently).toMatch(/points in/);
  return { points: await count("#status"), bytes: await count("#bytes") };
}

const choose = (name) => page.getByLabel("Series", { exact: true }).selectOption(name);

/** The time, minimum, maximum and mean that the legend shows for the middle of the plot. */
async function legendAtMiddle() {
  await page.locator(".u-over").hover();
  const legend = page.locator(".u-value");
  await expect.poll(() => legend.first().textContent(), patiently).toMatch(/^2024/);
  const [time, ...values] = await legend.allTextContents();
  const at = new Date(`${time.replace(/[ap]m$/, " $&")} UTC`);
  return [at.getTime(), ...values.map((value) => Number(value.replaceAll(",", "")))];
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
});

test("dragging zooms in from the cache, and the page counts the bytes that the server sent", async () => {
  const whole = await openPlot();
  const before = await picture();
  const responses = [];
  page.on("response", (response) => responses.push(response));
  await drag(0.4, 0.45);
  const zoomed = await view();

  expect(zoomed.points / ALL_POINTS).toBeCloseTo(0.05, 2);
  expect([zoomed.bytes, responses]).toEqual([0, []]);
  expect(await text("#status")).toMatch(/all from the cache$/);
  expect(await picture()).not.toBe(before);

  await choose("Temperature 9");
  const other = await view();
  expect(other.bytes).toBeLessThan(whole.bytes / 2);
  expect(new Set(responses.map((response) => response.status()))).toEqual(new Set([206]));
  const asked = responses.map((response) => response.request().headers().range.match(/\d+/g));
  expect(other.bytes).toBe(asked.reduce((sum, [first, last]) => sum + (last - first + 1), 0));
});

test("a wide view has about a bucket for each pixel, whose band holds its mean", async () => {
  await openPlot();
  const buckets = Number((await text("#status")).match(/([\d,]+) buckets/)[1].replace(",", ""));
  const { width } = await page.locator(".u-over").boundingBox();
  expect(Math.abs(buckets / width - 1)).toBeLessThan(0.15);
  const [, min, max, mean] = await legendAtMiddle();
  expect(mean).toBeGreaterThan(min);
  expect(mean).toBeLessThan(max);
});

test("a narrow view shows the archive's own points for the chosen series", async () => {
  await openPlot();
  await choose("Share price 7");
  for (let i = 0; i < 7; i++) await press("Zoom in");
  expect((await view()).points).toBe(10);

  const [time, ...values] = await legendAtMiddle();
  const archive = await openArchive(`${origin()}/plant.gorilla`);
  const [[, value]] = await toArray(archive.read("Share price 7", { from: time, to: time }));
  expect(values).toEqual([value, value, value]);
});

test("the buttons zoom and move the view, and stop at the ends of the series", async () => {
  await openPlot();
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
  expect((await view()).points).toBe(ALL_POINTS);
  await press("Zoom in");
  await press("Show all");
  expect((await view()).points).toBe(ALL_POINTS);
});

test("a newer view cancels an older read", async () => {
  await openPlot();
  const held = new Promise((resolve) => page.route(FILE, resolve, { times: 1 }));
  await choose("Tank level 3");
  const older = (await held).request();
  expect(await text("#status")).toBe("Reading…");

  await press("Zoom in");
  await expect.poll(() => older.failure()?.errorText, patiently).toBe("net::ERR_ABORTED");
  expect((await view()).points).toBe(ALL_POINTS / 4);
  expect(await text(".error")).toBe("");
});

test("Stop cancels a read and says so, and the next view works", async () => {
  await openPlot();
  const stop = page.getByRole("button", { name: "Stop" });
  expect(await stop.isDisabled()).toBe(true);
  const held = new Promise((resolve) => page.route(FILE, resolve, { times: 1 }));
  await choose("Tank level 3");
  const request = (await held).request();

  await stop.click();
  await expect.poll(() => request.failure()?.errorText, patiently).toBe("net::ERR_ABORTED");
  expect([await text("#status"), await text(".error")]).toEqual(["Stopped", ""]);
  await press("Show all");
  expect((await view()).points).toBe(ALL_POINTS);
});

test("a failed read is shown, until a view succeeds", async () => {
  await openPlot();
  await page.route(FILE, (route) => route.fulfill({ status: 403 }));
  await choose("Tank level 3");
  await expect.poll(() => text(".error"), patiently).toMatch(/^This view could not be read.*403/);
  expect(await text("#status")).toBe("Failed");

  await page.unroute(FILE);
  await press("Show all");
  expect((await view()).points).toBe(ALL_POINTS);
  expect(await text(".error")).toBe("");
});

test("a server that is busy for a moment only delays a view", async () => {
  await openPlot();
  await page.route(FILE, (route) => route.fulfill({ status: 503 }), { times: 1 });
  await choose("Tank level 3");
  expect((await view()).points).toBe(ALL_POINTS);
});

test("an archive that cannot be opened is shown, and the controls stay off", async () => {
  page = await open("/archive/", (next) =>
    next.route(FILE, (route) => route.fulfill({ status: 404 })),
  );
  await expect.poll(() => text(".error"), patiently).toMatch(/could not be opened.*404/);
  expect(await page.getByRole("button", { name: "Zoom in" }).isDisabled()).toBe(true);
});
