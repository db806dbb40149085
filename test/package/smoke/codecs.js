import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import zlib from "node:zlib";
import { from, toArray, toReadableStream } from "headgate";
import * as gorilla from "headgate/gorilla";
import { generateSeries } from "headgate/testing";
import * as z from "headgate/zlib";
import { range } from "./support.js";

const points = generateSeries("server-metrics", { count: 5000, seed: 42 });
const text = Buffer.from(range(100_000).join());
const formats = ["zlib", "gzip", "raw"];
const code = async (chunks, operator) => Buffer.concat(await toArray(from(chunks).pipe(operator)));

export function gorillaFiles() {
  for (const compression of ["none", "zlib", "auto"]) {
    const bytes = gorilla.compress(points, { compression });
    assert.deepEqual(gorilla.decompress(bytes), points);
    assert.throws(() => gorilla.decompress(bytes.subarray(0, -1)), { code: "TRUNCATED" });
  }
}

export function gorillaZstd() {
  for (const format of ["headgate", "gorilla_stream"]) {
    const write = () => gorilla.compress(points, { format, compression: "zstd" });
    if (zlib.zstdCompressSync) assert.deepEqual(gorilla.decompress(write()), points);
    else assert.throws(write, { code: "ZSTD_UNAVAILABLE" });
  }
}

export async function gorillaStreams() {
  const decoded = toReadableStream(points)
    .pipeThrough(new gorilla.GorillaEncoderStream({ blockSize: 1000 }))
    .pipeThrough(new gorilla.GorillaDecoderStream());
  assert.deepEqual(await toArray(decoded), points);
}

export async function zlibStreams() {
  for (const format of formats) {
    const unpacked = toReadableStream([text])
      .pipeThrough(new z.DeflateStream({ format }))
      .pipeThrough(new z.InflateStream({ format }));
    assert.ok(Buffer.concat(await toArray(unpacked)).equals(text), format);
  }
}

export async function zlibTruncation() {
  for (const format of formats) {
    const cut = (await code([text], z.deflate({ format }))).subarray(0, -3);
    await assert.rejects(code([cut], z.inflate({ format })), { code: "TRUNCATED" }, format);
  }
}

export async function zlibTrailingBytes() {
  for (const format of formats) {
    const chunks = [await code([text], z.deflate({ format })), Buffer.from("trailing")];
    for (const input of [chunks, [Buffer.concat(chunks)]]) {
      await assert.rejects(code(input, z.inflate({ format })), { code: "CORRUPT" }, format);
    }
  }
}

export async function zlibContexts() {
  const [deflater, inflater] = [z.createDeflater(), z.createInflater()];
  for (const message of [Buffer.from("hello"), text, Buffer.from("hello again")]) {
    assert.ok(message.equals(await inflater.process(await deflater.process(message))));
  }
  await inflater.process(await deflater.end());
  await inflater.end();
  await assert.rejects(deflater.process(text), { code: "CLOSED" });
}
