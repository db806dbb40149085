import { beforeAll, expect, test } from "vitest";
import { patiently, takesScreenshots, useDemo } from "./demo-support.js";

const { open, text, count, origin, press, holdEnterOn } = useDemo();
let page;

const onBothSides = (selector) => page.locator(selector).allTextContents();

/** Opens the page anew, and gives its requests for the feed that are still open. */
async function openWatchingFeeds(prepare?) {
  const feeds = new Set();
  page = await open("/", (next) => {
    next.on("request", (request) => request.url().endsWith("/readings") && feeds.add(request));
    next.on("requestfailed", (request) => feeds.delete(request));
    return prepare?.(next);
  });
  return feeds;
}

async function expectBothToRun() {
  for (const side of ["#stock", "#headgate"]) {
    await expect.poll(() => text(`${side} .status`), patiently).toBe("Running");
    await expect.poll(() => count(`${side} .handled`), patiently).toBeGreaterThan(0);
  }
}

beforeAll(async () => {
  page = await open("/");
});

test("with a slow consumer, only stock RxJS piles readings up, until its limit", async () => {
  await expect.poll(() => count("#stock .buffered"), patiently).toBeGreaterThan(17_000);
  if (takesScreenshots) await page.screenshot({ path: "docs/demo.png" });
  await expect.poll(() => text("#stock .status"), patiently).toMatch(/^Stopped/);
  expect(await count("#stock .buffered")).toBe(20_000);
  expect(await page.locator("#stock polyline").getAttribute("points")).toMatch(/^\d.*,0$/);
  expect(await text("#headgate .status")).toBe("Running");
  expect(await count("#headgate .buffered")).toBeLessThanOrEqual(2);
  expect(await count("#headgate .handled")).toBeGreaterThan(1000);
});

test("with a fast consumer, both keep up after a restart", async () => {
  await page.getByRole("slider", { name: "Consumer speed" }).fill("3000");
  expect(await text("output")).toBe("3,000 readings/s");
  await press("Restart");
  await expect.poll(() => text("#stock .status"), patiently).toBe("Running");
  await expect.poll(() => count("#stock .handled"), patiently).toBeGreaterThan(5000);
  expect(await count("#stock .buffered")).toBeLessThan(5000);
  expect(await text("#headgate .status")).toBe("Running");
});

test("holding Enter on Restart leaves one request for each side, however slow the server", async () => {
  // A request that is never answered can end only by its signal.
  const feeds = await openWatchingFeeds((next) => next.route("**/readings", () => {}));
  await holdEnterOn("Restart");
  await expect.poll(() => feeds.size, patiently).toBe(2);

  await page.unroute("**/readings");
  await holdEnterOn("Restart");
  await expectBothToRun();
  await expect.poll(() => feeds.size, patiently).toBe(2);
});

test("Stop hangs up on both sides, which say so until a restart", async () => {
  const feeds = await openWatchingFeeds();
  await expectBothToRun();
  await press("Stop");
  await expect.poll(() => onBothSides(".status"), patiently).toEqual(["Stopped", "Stopped"]);
  await expect.poll(() => feeds.size, patiently).toBe(0);
  await press("Restart");
  await expectBothToRun();
});

test.each([
  ["ends", { body: "1\n2\n" }, /^Stopped: the feed has ended$/],
  ["is refused", { status: 503 }, /^Stopped: .*503/],
])("both sides say why they stopped when the feed %s", async (_, answer, status) => {
  page = await open("/", (next) => next.route("**/readings", (route) => route.fulfill(answer)));
  const said = expect.stringMatching(status);
  await expect.poll(() => onBothSides(".status"), patiently).toEqual([said, said]);
});

test.each([
  ["/diagram", "/diagram/", "Which step"],
  ["/archive?from=link", "/archive/?from=link", "One series"],
])("%s leads to %s", async (path, target, heading) => {
  page = await open(path);
  expect(page.url()).toBe(origin() + target);
  expect(await text("h1")).toContain(heading);
});
