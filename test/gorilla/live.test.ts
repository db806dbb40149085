import { channel, toReadableStream } from "headgate";
import { GorillaDecoderStream, GorillaEncoderStream } from "headgate/gorilla";
import { expect, test, vi } from "vitest";

test.each([{}, { compression: "zlib" }, { format: "gorilla_stream", compression: "zlib" }])(
  "a live feed arrives through a Response body after flushInterval, given %o",
  async (options) => {
    vi.useFakeTimers();
    const feed = channel();
    const encoder = new GorillaEncoderStream({ flushInterval: 100, ...options });
    const { body } = new Response(toReadableStream(feed).pipeThrough(encoder));
    const received = [];
    const reading = (async () => {
      for await (const point of body.pipeThrough(new GorillaDecoderStream())) received.push(point);
    })();
    for (let n = 0; n < 3; n++) {
      feed.push([n, n / 2]);
      await vi.advanceTimersByTimeAsync(99);
      expect(received).toHaveLength(n);
      await vi.advanceTimersByTimeAsync(1);
      expect(received.slice(n)).toEqual([[n, n / 2]]);
    }
    feed.close();
    await reading;
    expect(vi.getTimerCount()).toBe(0);
  },
);
