import { describe, expect, test } from "vitest";
import { patiently, useDemo } from "./demo-support.js";

const ALL_POINTS = 40_320;
const { open, text, count } = useDemo();
let page;

async function openOnPhone(path, status, [width, height] = [375, 667]) {
  page = await open(path, undefined, {
    viewport: { width, height },
    isMobile: true,
    hasTouch: true,
  });
  await page.getByText(status).first().waitFor(patiently);
}

/** The elements that reach beyond one edge of the screen. */
const beyond = (edge, selector) =>
  page
    .locator(selector)
    .evaluateAll(
      (all, [edge, limit]) =>
        all
          .filter((it) => it.getBoundingClientRect()[edge] > limit)
          .map((it) => it.outerHTML.slice(0, 80)),
      [edge, page.viewportSize()[edge === "right" ? "width" : "height"]],
    );

test.each([
  ["/", "Running", "section"],
  ["/diagram/", "The slow step is", ".step"],
  ["/archive/", "points in", "#plot, #status"],
])("%s shows what moves on the first screen", async (path, status, selector) => {
  await openOnPhone(path, status);
  expect(await page.locator(selector).count()).toBeGreaterThan(1);
  // The longest status takes the most room.
  if (path === "/") await page.getByText("would grow without end").waitFor(patiently);
  for (const [width, height] of [
    [375, 667],
    [390, 844],
    [360, 700],
  ]) {
    await page.setViewportSize({ width, height });
    await expect.poll(() => beyond("right", "body *"), patiently).toEqual([]);
    expect(await beyond("bottom", `${selector}, button`)).toEqual([]);
  }
});

describe("on the archive's plot", () => {
  /** Moves each finger between two places, which are [x, y] as shares of the plot. */
  async function swipe(...fingers) {
    const box = await page.locator(".u-over").boundingBox();
    const session = await page.context().newCDPSession(page);
    const touch = (type, touchPoints) =>
      session.send("Input.dispatchTouchEvent", { type, touchPoints });
    const at = (progress) =>
      fingers.map(({ from, to }, id) => {
        const [x, y] = from.map((start, i) => start + (to[i] - start) * progress);
        return { id, x: box.x + x * box.width, y: box.y + y * box.height };
      });
    await touch("touchStart", at(0));
    for (let step = 1; step <= 8; step++) await touch("touchMove", at(step / 8));
    await touch("touchEnd", []);
  }
  const across = (from, to) => ({ from: [from, 0.5], to: [to, 0.5] });
  const expectShare = (share) =>
    expect.poll(async () => (await count("#status")) / ALL_POINTS, patiently).toBeCloseTo(share, 1);

  test("one finger zooms in to the span that it crosses, and a tap on Show all leads out", async () => {
    await openOnPhone("/archive/", "points in");
    await swipe(across(0.7, 0.4));
    await expectShare(0.3);
    await page.getByRole("button", { name: "Show all" }).tap();
    await expectShare(1);
  });

  test("two fingers pinch in and out, and leave the page's own zoom alone", async () => {
    await openOnPhone("/archive/", "points in");
    await swipe(across(0.4, 0.1), across(0.6, 0.9));
    await expectShare(0.25);
    await swipe(across(0.1, 0.3), across(0.9, 0.7));
    await expectShare(0.5);
    await swipe(across(0.1, 0.4), across(0.9, 0.6));
    await expectShare(1);
    expect(await page.evaluate(() => visualViewport.scale)).toBe(1);
  });

  test("a tap shows the values, and a finger that moves up scrolls, and neither zooms", async () => {
    await openOnPhone("/archive/", "points in");
    await page.locator(".u-over").tap();
    await expect
      .poll(() => page.locator(".u-value").first().textContent(), patiently)
      .toMatch(/^2024/);
    await swipe({ from: [0.5, 0.9], to: [0.6, -0.5] });
    await expect.poll(() => page.evaluate(() => scrollY), patiently).toBeGreaterThan(0);
    expect(await text("#status")).toMatch(/^40,320 points/);
  });
});
