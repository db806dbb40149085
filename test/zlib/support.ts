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

/** One dynamic block in which the byte 11 is the bit 0, and the end of the block is the bit 1. */
export function oneBitLiterals(count) {
  const bits = [];
  const put = (value, width) =>
    bits.push(...Array.from({ length: width }, (_, i) => (value >> i) & 1));
  put(0b101, 3);
  put(0, 10);
  put(14, 4);
  // The code for code lengths has two symbols: 1, and 18 for a run of zeros.
  for (let i = 0; i < 18; i++) put(i === 2 || i === 17 ? 1 : 0, 3);
  const skip = (symbols) => put(((symbols - 11) << 1) | 1, 8);
  skip(11);
  put(0, 1);
  skip(138);
  skip(106);
  put(0, 2);
  const bytes = new Uint8Array((bits.length + count + 8) >> 3);
  bits[bits.length + count] = 1;
  bits.forEach((bit, i) => (bytes[i >> 3] |= bit << (i & 7)));
  return bytes;
}
