import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect } from "vitest";

export function noise(length) {
  return createHash("shake128", { outputLength: length }).update("noise").digest();
}

export function text(length) {
  const words = Array.from(noise(Math.ceil(length / 6)), (byte, i) => `w${byte}=${i % 97}; `);
  return Buffer.from(words.join("").slice(0, length));
}

/** Stretches of text, noise and zeros, which compressors store in different kinds of block. */
export const contents = fc
  .array(
    fc.tuple(fc.constantFrom(text, noise, Buffer.alloc), fc.oneof(fc.nat(300), fc.nat(150_000))),
    { maxLength: 3 },
  )
  .map((parts) => Buffer.concat(parts.map(([make, length]) => make(length))));

export const cuts = fc.array(
  fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: 90_000 })),
  { minLength: 1 },
);

/** Pushes `bytes` in chunks of the given sizes, through one buffer that is overwritten each time. */
export function feed(reader, bytes, sizes = [bytes.length]) {
  const buffer = Buffer.alloc(Math.max(...sizes));
  const pieces = [];
  let at = 0;
  for (let i = 0; at < bytes.length && !reader.finished; i++) {
    const chunk = bytes.subarray(at, at + sizes[i % sizes.length]);
    buffer.set(chunk);
    at += chunk.length;
    for (const piece of reader.push(buffer.subarray(0, chunk.length))) pieces.push(piece);
  }
  return { output: Buffer.concat(pieces), rest: Buffer.concat([reader.rest, bytes.subarray(at)]) };
}

export function expectBytes(actual, expected) {
  expect(actual.length).toBe(expected.length);
  expect(Buffer.compare(actual, expected)).toBe(0);
}

export function withCode(code) {
  return expect.objectContaining({ name: "HeadgateError", code });
}
