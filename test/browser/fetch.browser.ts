import { expect, test } from "vitest";
import { inFirefox, usePage } from "./support.js";

const MIB = 2 ** 20;
const TOTAL = 96 * MIB;
const chunk = Buffer.from(`"${"x".repeat(1021)}"\n`.repeat(64));
let feed;

function sendFeed(response) {
  const state = (feed = { sent: 0, closed: false });
  // Without no-store, Chromium itself reads the body ahead of the page.
  response.writeHead(200, { "content-type": "application/x-ndjson", "cache-control": "no-store" });
  const write = () => {
    while (state.sent < TOTAL) {
      state.sent += chunk.length;
      if (!response.write(chunk)) return;
    }
  };
  response.on("drain", write).on("close", () => (state.closed = true));
  write();
}

const page = usePage({ "/feed": sendFeed });

/** Resolves once a consumer that takes 20 ms for each line has handled 100. */
function consumeSlowly(library) {
  const { concatMap } = globalThis[library];
  return new Promise((resolve, reject) => {
    globalThis.subscription = hgRx
      .toObservable(hg.defer(({ signal }) => fetch("/feed", { signal })).pipe(hg.ndjson()))
      .pipe(
        rx.map((_line, index) => index + 1),
        concatMap((count) => rx.timer(20).pipe(rx.map(() => count))),
      )
      .subscribe({ next: (count) => count === 100 && resolve(), error: reject });
  });
}

test.runIf(!inFirefox)("a slow drop-in concatMap holds the server back", async () => {
  await page.evaluate(consumeSlowly, "hgRx");
  // What the sockets and Chromium's pipe hold between them.
  expect(feed.sent).toBeLessThan(24 * MIB);
  await page.evaluate(() => subscription.unsubscribe());
});

// The manual warns of this, and should stop when Firefox does.
test.runIf(inFirefox)("Firefox downloads everything, however slow the consumer", async () => {
  await page.evaluate(consumeSlowly, "hgRx");
  await expect.poll(() => feed.sent, { timeout: 60_000 }).toBe(TOTAL);
  await page.evaluate(() => subscription.unsubscribe());
});

test("unsubscribing hangs up", async () => {
  await page.evaluate(consumeSlowly, "hgRx");
  expect(feed.closed).toBe(false);
  await page.evaluate(() => subscription.unsubscribe());
  await expect.poll(() => feed.closed, { timeout: 10_000 }).toBe(true);
  if (!inFirefox) expect(feed.sent).toBeLessThan(24 * MIB);
});

test("a consumer that falls behind gets every line, though Firefox's next chunk is huge", async () => {
  const read = (lines) => {
    let count = 0;
    const pause = () => new Promise((resolve) => setTimeout(resolve, 2000));
    const rows = hg
      .defer(({ signal }) => fetch("/feed", { signal }))
      .pipe(hg.ndjson(), hg.take(lines));
    return hg.forEach(rows, () => (++count === 1 ? pause() : undefined)).then(() => count);
  };
  expect(await page.evaluate(read, TOTAL / 1024)).toBe(TOTAL / 1024);
});

test("the stock concatMap lets it send everything", async () => {
  await page.evaluate(consumeSlowly, "rx");
  await expect.poll(() => feed.sent, { timeout: 30_000 }).toBe(TOTAL);
  await page.evaluate(() => subscription.unsubscribe());
});
