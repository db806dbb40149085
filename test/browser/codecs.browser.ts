import { compress, decompress } from "headgate/gorilla";
import { describe, expect, test } from "vitest";
import { usePage } from "./support.js";

const points = Array.from({ length: 5000 }, (_, i) => [1_700_000_000 + i * 60, Math.sin(i) * 40]);
const file = compress(points);
const page = usePage({ "/series": (response) => response.end(file) });

describe("the Gorilla streams", () => {
  test("decode a download that Node encoded", async () => {
    const decoded = await page.evaluate(async () => {
      const { body } = await fetch("/series");
      return Array.fromAsync(body.pipeThrough(new gorilla.GorillaDecoderStream()));
    });
    expect(decoded).toEqual(points);
  });

  test("encode a Response body that Node decodes, special values included", async () => {
    const special = [NaN, -0, Infinity, 5e-324].map((value, i) => [1_800_000_000 + i, value]);
    const series = [...points, ...special];
    const bytes = await page.evaluate(async (series) => {
      const encoder = new gorilla.GorillaEncoderStream();
      return [...(await new Response(hg.toReadableStream(series).pipeThrough(encoder)).bytes())];
    }, series);
    expect(decompress(Uint8Array.from(bytes))).toEqual(series);
  });

  test("fail on a file that is cut short", async () => {
    const isDecodeError = await page.evaluate(async () => {
      const cut = (await (await fetch("/series")).blob()).slice(0, 1000);
      const decoded = cut.stream().pipeThrough(new gorilla.GorillaDecoderStream());
      return Array.fromAsync(decoded).catch((error) => error instanceof gorilla.DecodeError);
    });
    expect(isDecodeError).toBe(true);
  });
});

describe("headgate/zlib", () => {
  const text = JSON.stringify(points);

  test.for([
    ["gzip", "gzip"],
    ["zlib", "deflate"],
    ["raw", "deflate-raw"],
  ])("reads and writes %s as the browser does", async ([format, native]) => {
    const results = await page.evaluate(
      ({ text, format, native }) => {
        const roundTrip = (packer, unpacker) =>
          new Response(new Blob([text]).stream().pipeThrough(packer).pipeThrough(unpacker)).text();
        return Promise.all([
          roundTrip(new zlib.DeflateStream({ format }), new DecompressionStream(native)),
          roundTrip(new CompressionStream(native), new zlib.InflateStream({ format })),
        ]);
      },
      { text, format, native },
    );
    expect(results).toEqual([text, text]);
  });

  test("refuses windowBits, which fflate would ignore", async () => {
    await expect(page.evaluate(() => zlib.deflate({ windowBits: 10 }))).rejects.toThrow(
      /windowBits must be left out with the fflate backend/,
    );
  });
});
