import { run } from "headgate";
import { download, fetchEvents } from "headgate/http";
import { describe, expect, test } from "vitest";
import { onFakeTime } from "../support/time.js";

const DAY = 86_400;

describe.each(Object.entries({ download, fetchEvents }))("%s", (_, open) => {
  test.each([
    [9_999_999_999, undefined, [0]],
    [DAY, undefined, [0, DAY]],
    [61, 60_000, [0]],
    [2 * DAY, 3000 * DAY, [0, 2 * DAY]],
  ])(
    "after a Retry-After of %i s, under a maximum of %s, asks at %j",
    async (wait, max, seconds) => {
      const times = [];
      async function fetch() {
        times.push(Date.now() / 1000);
        return new Response("", { status: 429, headers: { "retry-after": String(wait) } });
      }
      const source = open("/", { fetch, retry: { count: 1, maxRetryAfter: max } });
      const { value, elapsed } = await onFakeTime(() => run(source).catch((error) => error));
      expect(value).toMatchObject({ code: "HTTP_STATUS", status: 429 });
      expect([times, elapsed / 1000]).toEqual([seconds, seconds.at(-1)]);
    },
  );
});
