// Plays each side of a conversation that a client and a server of Headgate 0.1.0 had.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { toArray } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { turn } from "./support.js";

const conversation = JSON.parse(readFileSync(new URL("fixtures/remote-v1.json", import.meta.url)));

const dataOf = ({ text, base64 }) => text ?? new Uint8Array(Buffer.from(base64, "base64")).buffer;
/** Only an error's code is promised to stay the same. */
const comparable = (data) =>
  typeof data === "string" ? { ...JSON.parse(data), error: JSON.parse(data).error?.code } : data;

class RecordedPeer extends EventTarget {
  readyState = 1;
  bufferedAmount = 0;
  #sent = [];

  send(data) {
    this.#sent.push(typeof data === "string" ? data : new Uint8Array(data).buffer);
  }

  close() {}

  /** Says the recorded lines of `side`, and expects the others in answer. */
  async play(side) {
    for (const line of conversation) {
      const data = dataOf(line);
      if (line.from === side) {
        this.dispatchEvent(new MessageEvent("message", { data }));
        continue;
      }
      while (this.#sent.length === 0) await turn();
      assert.deepEqual(comparable(this.#sent.shift()), comparable(data));
    }
  }
}

export async function servingAVersion1Client() {
  const client = new RecordedPeer();
  const server = serveSources(client, {
    rows: (n) => [{ n }, "two", null],
    bytes: (chunk) => [chunk, Float64Array.of(1.5)],
  });
  await client.play("client").finally(() => server.close());
}

export async function readingAVersion1Server() {
  const server = new RecordedPeer();
  const remote = remoteSources(server);
  const chunk = Uint8Array.of(1, 2, 3);
  async function read() {
    assert.deepEqual(await toArray(remote.source("rows", 1)), [{ n: 1 }, "two", null]);
    assert.deepEqual(await toArray(remote.source("bytes", chunk)), [chunk, Float64Array.of(1.5)]);
    await assert.rejects(toArray(remote.source("other")), { code: "UNKNOWN_SOURCE" });
  }
  await Promise.all([read(), server.play("server")]).finally(() => remote.close());
}
