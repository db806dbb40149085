import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, get } from "node:http";
import { Readable, Transform } from "node:stream";
import { pipeline } from "node:stream/promises";
import { respond } from "headgate/http";
import { faster, rate } from "../measure.js";
import { WARMED, warmUp } from "../warm-up/warm-up.js";

const ROWS = 1_000_000;

function* rows() {
  for (let id = 0; id < ROWS; id++) yield { id, name: "row", isEven: id % 2 === 0 };
}

const toLine = (row) => `${JSON.stringify(row)}\n`;

async function rowsPerSecond(send) {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");

  /** Serves `input` once, and returns the hash of what the client got. */
  async function download(input) {
    server.once("request", (_, response) => send(input, response));
    const url = `http://127.0.0.1:${server.address().port}`;
    const [response] = await once(get(url, { agent: false }), "response");
    const hash = createHash("sha1");
    response.on("data", (chunk) => hash.update(chunk));
    await once(response, "end");
    return hash.digest("hex");
  }

  await warmUp({ download }, 300);
  const expected = createHash("sha1").update(Array.from(rows(), toLine).join("")).digest("hex");
  const figure = await rate(ROWS / 1e6, () => download(rows()), expected);
  server.close();
  return figure;
}

const stringify = () =>
  new Transform({ writableObjectMode: true, transform: (row, _, done) => done(null, toLine(row)) });

export default {
  ndjson: {
    title: "Serving NDJSON",
    method:
      "A generator's 1,000,000 rows of three fields go over loopback HTTP/1.1 to a client in the " +
      "same process, which checks their hash. `stream.pipeline` joins `Readable.from`, a " +
      `\`Transform\` that stringifies, and the response. ${WARMED}`,
    unit: "million rows/s",
    rounds: 1,
    contestants: {
      Headgate: () =>
        rowsPerSecond((input, response) => respond(input, response, { format: "ndjson" })),
      "stream.pipeline": () =>
        rowsPerSecond((input, response) => pipeline(Readable.from(input), stringify(), response)),
    },
    targets: (figures) => [faster(figures, "Headgate", "stream.pipeline", 4)],
  },
};
