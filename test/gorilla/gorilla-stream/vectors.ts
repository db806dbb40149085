import { readFileSync } from "node:fs";
import { join } from "node:path";
import { toArray, toReadableStream } from "headgate";
import { compress, decompress, GorillaDecoderStream, inspect } from "headgate/gorilla";
import { expect, test } from "vitest";
import { bytewise } from "../support.js";

/** Registers the tests of a folder of files that gorilla_stream wrote. */
export function testVectors(folder, count) {
  const vectors = JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8")).vectors.map(
    ({ name, timestamps, values }) => ({
      name,
      bytes: readFileSync(join(folder, `${name}.bin`)),
      points: values.map((hex, i) => [
        BigInt(timestamps[i]),
        Buffer.from(hex, "hex").readDoubleBE(),
      ]),
    }),
  );
  const decodeStream = (chunks, options) =>
    toArray(toReadableStream(chunks).pipeThrough(new GorillaDecoderStream(options)));

  test.each(vectors)("$name reads as its manifest says", async ({ bytes, points }) => {
    const options = { timestamps: "bigint", format: "gorilla_stream" };
    expect(decompress(bytes, options)).toEqual(points);
    expect(await decodeStream(bytewise(bytes), options)).toEqual(points);
    expect(inspect(bytes, { format: options.format })).toMatchObject({
      format: "gorilla_stream",
      points: points.length,
    });
    expect(
      decompress(compress(points, { format: "gorilla_stream", blockSize: 500 }), options),
    ).toEqual(points);
  });

  test(`all ${count} joined are detected, and read as one`, async () => {
    expect(vectors).toHaveLength(count);
    const bytes = Buffer.concat(vectors.map(({ bytes }) => bytes));
    const points = vectors.flatMap(({ points }) => points);
    expect(decompress(bytes, { timestamps: "bigint" })).toEqual(points);
    expect(await decodeStream([bytes], { timestamps: "bigint" })).toEqual(points);
  });
}
