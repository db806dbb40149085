// The server that the worker fetches from.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";

export async function startOrigin() {
  const origin = {
    port: 0,
    file: randomBytes(300_000),
    ranges: [],
    /** Every task that has started. One is answered when the test says so, or else after 20 ms. */
    tasks: [],
    mostAtOnce: 0,
    isHolding: false,
    release() {
      origin.isHolding = false;
      for (const { answer } of origin.tasks) answer();
    },
    close: () => server.close().closeAllConnections(),
  };

  const routes = {
    events({ headers }, response) {
      const rest = {
        none: "retry: 1\nid: 1\ndata: one\n\nid: 2\ndata: twö\ndata: lines\n\n",
        2: "id: 3\ndata: three\n\n",
      }[headers["last-event-id"] ?? "none"];
      response.writeHead(rest ? 200 : 204, { "content-type": "text/event-stream" }).end(rest);
    },

    /** The first response breaks off. */
    file({ headers }, response) {
      const { file } = origin;
      const start = Number(headers.range?.match(/\d+/) ?? 0);
      origin.ranges.push(start);
      response.writeHead(headers.range ? 206 : 200, {
        etag: '"1"',
        "accept-ranges": "bytes",
        "content-length": file.length - start,
        ...(headers.range && {
          "content-range": `bytes ${start}-${file.length - 1}/${file.length}`,
        }),
      });
      if (origin.ranges.length > 1) response.end(file.subarray(start));
      else response.write(file.subarray(0, 100_000), () => response.socket.end());
    },

    task(_request, response, name, n) {
      const task = { name, at: performance.now(), isRunning: true, answer };
      function answer() {
        if (task.isRunning) response.end(n);
        task.isRunning = false;
      }
      response.on("close", () => (task.isRunning = false));
      origin.tasks.push(task);
      const running = origin.tasks.filter(({ isRunning }) => isRunning).length;
      origin.mostAtOnce = Math.max(origin.mostAtOnce, running);
      if (!origin.isHolding) setTimeout(answer, 20);
    },
  };

  const server = createServer((request, response) => {
    const [, route, ...rest] = request.url.split("/");
    routes[route](request, response, ...rest);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  origin.port = server.address().port;
  return origin;
}
