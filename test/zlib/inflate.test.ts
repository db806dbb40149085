import { constants, deflateRawSync, deflateSync, inflateRawSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { adler32 } from "../../src/zlib/adler32.js";
import { inflateRaw } from "../../src/zlib/inflate-raw.js";
import { ByteCursor, MAX_PIECE, MemberReader } from "../../src/zlib/member-reader.js";
import { readZlib } from "../../src/zlib/zlib-framing.js";
import { cases } from "../support/effort.js";
import {
  contents,
  cuts,
  expectBytes,
  feed,
  noise,
  text,
  withCode,
  oneBitLiterals,
} from "./support.js";

const raw = (dictionary?) => new MemberReader("deflate", (input) => inflateRaw(input, dictionary));
const zlib = (dictionary?) =>
  new MemberReader("zlib", (input) => readZlib(input, inflateRaw, dictionary));

describe("inflateRaw", () => {
  it("inflates any stream cut anywhere, and leaves what follows it", () => {
    const options = fc.record({
      level: fc.nat(9),
      strategy: fc.nat(4),
      memLevel: fc.integer({ min: 1, max: 9 }),
    });
    fc.assert(
      fc.property(contents, options, cuts, fc.uint8Array(), (content, options, sizes, after) => {
        const { output, rest } = feed(
          raw(),
          Buffer.concat([deflateRawSync(content, options), after]),
          sizes,
        );
        expectBytes(output, content);
        expectBytes(rest, after);
      }),
      { numRuns: cases(40) },
    );
  }, 30_000);

  it.each([1, 4096, 20_000, 30_000])(
    "inflates 200,000 one-bit literals in chunks of %i",
    (size) => {
      const block = oneBitLiterals(200_000);
      const content = Buffer.alloc(200_000, 11);
      expectBytes(inflateRawSync(block), content);
      expectBytes(feed(raw(), block, [size]).output, content);
    },
  );

  it("gives bounded pieces, and works only as they are asked for", () => {
    const input = new ByteCursor();
    const packed = (input.bytes = deflateRawSync(Buffer.alloc(64 << 20)));
    let length = 0;
    for (const piece of inflateRaw(input)) {
      if (length === 0) expect(packed.length - input.bytes.length).toBeLessThan(256);
      expect(piece.length).toBeLessThanOrEqual(MAX_PIECE);
      length += piece.length;
    }
    expect(length).toBe(64 << 20);
  }, 30_000);

  it("gives a flushed message whole, before the stream ends", () => {
    const reader = raw();
    for (const message of [text(50), noise(9000), text(70_000)]) {
      const flushed = deflateRawSync(message, { finishFlush: constants.Z_SYNC_FLUSH });
      expectBytes(feed(reader, flushed).output, message);
    }
    expect(() => reader.end()).toThrow(withCode("TRUNCATED"));
  });

  it("uses a dictionary, and fails without it", () => {
    const dictionary = noise(40_000);
    const content = dictionary.subarray(20_000);
    const packed = deflateRawSync(content, { dictionary });
    expectBytes(feed(raw(dictionary), packed, [7]).output, content);
    expect(() => feed(raw(), packed)).toThrow(withCode("CORRUPT"));
  });

  it("does not wait for a stored block whose length is damaged", () => {
    const packed = deflateRawSync(noise(1000), { level: 0 });
    packed[2] ^= 0x40;
    expect(() => feed(raw(), packed)).toThrow(withCode("CORRUPT"));
  });
});

describe("readZlib", () => {
  it.each([{ level: 0 }, { strategy: constants.Z_FIXED }, {}])(
    "takes no proper prefix for a stream: %j",
    (options) => {
      const packed = deflateSync(text(600), options);
      for (let length = 0; length < packed.length; length++) {
        const reader = zlib();
        feed(reader, packed.subarray(0, length));
        expect(() => reader.end()).toThrow(withCode("TRUNCATED"));
      }
    },
  );

  it("refuses a changed checksum, and keeps refusing", () => {
    const packed = deflateSync(text(100));
    packed[packed.length - 1] ^= 1;
    const reader = zlib();
    expect(() => feed(reader, packed)).toThrow(/Adler-32/);
    expect(() => feed(reader, packed)).toThrow(/Adler-32/);
    expect(reader.finished).toBe(false);
  });

  it("checks the dictionary", () => {
    const dictionary = text(500);
    const packed = deflateSync(text(900), { dictionary });
    expectBytes(feed(zlib(dictionary), packed, [1]).output, text(900));
    expect(() => feed(zlib(), packed)).toThrow(/none was given/);
    expect(() => feed(zlib(noise(9)), packed)).toThrow(/another was given/);
  });
});

it("adler32 agrees with node:zlib, in parts and at its largest sums", () => {
  for (const bytes of [noise(0), noise(3), noise(70_001), Buffer.alloc(300_000, 255)]) {
    const expected = deflateSync(bytes).subarray(-4).readUInt32BE();
    for (const cut of [0, 1, 256, 5555]) {
      expect(adler32(bytes.subarray(cut), adler32(bytes.subarray(0, cut)))).toBe(expected);
    }
  }
});
