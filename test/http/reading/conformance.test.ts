import { defer } from "headgate";
import { download, fetchEvents, sse } from "headgate/http";
import { describeConformance } from "../../support/conformance.js";

const message = (data) => ({ event: "message", data: `${data}`, id: "" });

describeConformance("sse", {
  operator: sse,
  event: (index) => `data: ${index}\r\n\n: comment\ndata: end of ${index}\r\r`,
  expected: (chunks) => chunks.flatMap((_, index) => [message(index), message(`end of ${index}`)]),
});

/** A response whose body reads `source` with no read-ahead, and fails only when it is read. */
function responseOf(source) {
  let answer, ending;
  const end = (step) => ((ending = step), answer?.(step));
  const subscription = source.connect({
    next: ([chunk]) => answer((body) => body.enqueue(chunk)),
    error: (reason) => end((body) => body.error(reason)),
    complete: () => end((body) => body.close()),
  });
  const nextStep = (resolve) => {
    if (ending) return resolve(ending);
    answer = resolve;
    subscription.request(1);
  };
  const pull = (body) => new Promise(nextStep).then((step) => step(body));
  const cancel = (reason) => subscription.cancel(reason);
  const headers = { "content-type": "text/event-stream", etag: '"1"' };
  return new Response(new ReadableStream({ pull, cancel }, { highWaterMark: 0 }), { headers });
}

const over = (read, options) => () => (source) =>
  defer(() => {
    const response = responseOf(source);
    return read("/", { fetch: async () => response, ...options });
  });

const event = (index) => Buffer.from(`data: ${index}\n\n`);

describeConformance("fetchEvents", {
  operator: over(fetchEvents, { reconnect: false }),
  event,
  expected: (chunks) => chunks.map((_, index) => message(index)),
  readAhead: 4096,
  volume: 2000,
});

describeConformance("download", {
  operator: over(download, { retry: { count: 0 } }),
  event,
  volume: 2000,
});
