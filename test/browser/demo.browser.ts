import { beforeAll, expect, test } from "vitest";
import { patiently, takesScreenshots, useDemo } from "./demo-support.js";

const { open, text, count, expectToFitPhone } = useDemo();
let page;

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
  await page.getByRole("button", { name: "Restart" }).click();
  await expect.poll(() => text("#stock .status"), patiently).toBe("Running");
  await expect.poll(() => count("#stock .handled"), patiently).toBeGreaterThan(5000);
  expect(await count("#stock .buffered")).toBeLessThan(5000);
  expect(await text("#headgate .status")).toBe("Running");
});

test("the page fits a phone", expectToFitPhone);
