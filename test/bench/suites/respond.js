import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, get } from "node:http";
import { Readable } from "node:stream";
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

/** A write for each row would make the peer several times slower. */
function* inChunks(input) {
  let chunk = "";
  for (const row of input) {
    chunk += toLine(row);
    if (chunk.length < 65_536) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk;
}

export default {
  ndjson: {
    title: "Serving NDJSON",
    method:
      "A generator's 1,000,000 rows of three fields go over loopback HTTP/1.1 to a client in the " +
      "same process, which checks their hash. `stream.pipeline` gets them from a generator that " +
      `joins them into chunks of 64 KiB. ${WARMED}`,
    unit: "million rows/s",
    contestants: {
      Headgate: () =>
        rowsPerSecond((input, response) => respond(input, response, { format: "ndjson" })),
      "stream.pipeline": () =>
        rowsPerSecond((input, response) => pipeline(Readable.from(inChunks(input)), response)),
    },
    targets: (figures) => [faster(figures, "Headgate", "stream.pipeline", 0.9)],
  },
};
