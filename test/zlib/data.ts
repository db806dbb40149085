import * as zlib from "node:zlib";
import fc from "fast-check";
import { from, toArray } from "headgate";
import { random } from "../gorilla/codecs/shapes.js";

export const BACKENDS = ["node", "fflate"];
export const FORMATS = {
  zlib: { pack: zlib.deflateSync, unpack: zlib.inflateSync, web: "deflate" },
  gzip: { pack: zlib.gzipSync, unpack: zlib.gunzipSync, web: "gzip" },
  raw: { pack: zlib.deflateRawSync, unpack: zlib.inflateRawSync, web: "deflate-raw" },
};

/** Bytes from an alphabet of the given size, with stretches that repeat. */
export function sample(length, alphabet = 16, seed = 1) {
  const next = random(seed);
  const bytes = Buffer.alloc(length);
  for (let i = 0; i < length; i++)
    bytes[i] = i % 90 > 60 && alphabet < 256 ? bytes[i - 50] : next() * alphabet;
  return bytes;
}

export const anyData = fc
  .tuple(
    fc.oneof(fc.nat(300), fc.nat(20_000), fc.nat(200_000)),
    fc.constantFrom(1, 2, 16, 256),
    fc.nat(),
  )
  .map((args) => sample(...args));

export const anyCuts = fc
  .array(fc.double({ min: 0, max: 1, noNaN: true }), { maxLength: 8 })
  .chain((near) =>
    fc
      .array(fc.nat(1000), { maxLength: 8 })
      .map((spread) => [...near, ...spread.map((n) => n / 1000)].sort((a, b) => a - b)),
  );

export function cut(bytes, shares) {
  const edges = [0, ...shares.map((share) => Math.floor(share * bytes.length)), bytes.length];
  return edges.slice(1).map((end, i) => bytes.subarray(edges[i], end));
}

export const through = async (operator, chunks) =>
  Buffer.concat(await toArray(from(chunks).pipe(operator)));
