import { expect, test } from "vitest";
import { usePage } from "./support.js";

const page = usePage();

test("the platform's Observable is read, and unsubscribed when its consumer leaves", async () => {
  const outcome = await page.evaluate(async () => {
    let teardowns = 0;
    const numbers = new Observable((subscriber) => {
      let n = 0;
      const timer = setInterval(() => subscriber.next(n++), 1);
      subscriber.addTeardown(() => (clearInterval(timer), teardowns++));
    });
    return [await hg.toArray(hg.from(numbers).pipe(hg.take(3))), teardowns];
  });
  expect(outcome).toEqual([[0, 1, 2], 1]);
});

test("an endless synchronous one stops in mid-emission", async () => {
  const events = await page.evaluate(() => {
    const endless = new Observable((subscriber) => {
      for (let n = 0; subscriber.active; n++) subscriber.next(n);
    });
    return hg.toArray(hg.from(endless).pipe(hg.take(2)));
  });
  expect(events).toEqual([0, 1]);
});
