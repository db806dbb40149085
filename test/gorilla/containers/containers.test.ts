import { inflateSync } from "node:zlib";
import fc from "fast-check";
import { HeadgateError } from "headgate";
import { compress } from "headgate/gorilla";
import { describe, expect, it } from "vitest";
import {
  createUnpacker,
  detectContainer,
  pack,
  unpack,
} from "../../../src/gorilla/containers/index.js";
import { bitsToFlip, cases } from "../../support/effort.js";
import { contents, cuts, expectBytes, feed, text, withCode } from "../../zlib/support.js";
import { flipped } from "../support.js";

describe.each(["zlib", "zstd"])("%s", (container) => {
  const content = text(700);
  const packed = pack(container, content);

  it("returns what was packed, whole or cut anywhere", () => {
    fc.assert(
      fc.property(contents, cuts, fc.uint8Array(), (content, sizes, after) => {
        const packed = pack(container, content);
        expect(detectContainer(packed.subarray(0, 4))).toBe(container);
        expectBytes(unpack(container, packed, content.length), content);
        const { output, rest } = feed(
          createUnpacker(container),
          Buffer.concat([packed, after]),
          sizes,
        );
        expectBytes(output, content);
        expectBytes(rest, after);
      }),
      { numRuns: cases(30) },
    );
  }, 30_000);

  it("refuses another length, and anything after the member", () => {
    expect(() => unpack(container, packed, 699)).toThrow(/more than the 699 bytes/);
    expect(() => unpack(container, packed, 701)).toThrow(/700 bytes, not 701/);
    expect(() => unpack(container, Buffer.concat([packed, packed]), 700)).toThrow(/follow its end/);
  });

  it("refuses every proper prefix", () => {
    for (let length = 0; length < packed.length; length++) {
      expect(() => unpack(container, packed.subarray(0, length), 700)).toThrow(
        withCode("TRUNCATED"),
      );
    }
  });

  it("adds later input to the rest", () => {
    const unpacker = createUnpacker(container);
    feed(unpacker, Buffer.concat([packed, Uint8Array.of(1)]));
    expect([...unpacker.push(Uint8Array.of(2))]).toEqual([]);
    expect([...unpacker.rest]).toEqual([1, 2]);
  });

  it("gives its first pieces before it reaches later damage", () => {
    const bomb = pack(container, new Uint8Array(8 << 20));
    const unpacker = createUnpacker(container);
    const pieces = unpacker.push(bomb.fill(255, bomb.length - 4))[Symbol.iterator]();
    expect(pieces.next().value.length).toBeLessThanOrEqual(128 * 1024);
    expect(() => [...pieces]).toThrow(HeadgateError);
    expect(() => unpack(container, bomb, 10)).toThrow(/more than the 10 bytes/);
  });
});

it("writes zlib that node:zlib reads", () => {
  fc.assert(
    fc.property(contents, (content) => expectBytes(inflateSync(pack("zlib", content)), content)),
    { numRuns: cases(20) },
  );
});

it("never gives wrong bytes for zlib with a flipped bit", () => {
  const content = text(400);
  const packed = pack("zlib", content);
  for (const bit of bitsToFlip(packed)) {
    let output;
    try {
      output = unpack("zlib", flipped(packed, bit), 400);
    } catch (error) {
      expect(error).toBeInstanceOf(HeadgateError);
      continue;
    }
    expectBytes(output, content);
  }
}, 30_000);

it("detects no container in other formats", () => {
  for (const bytes of [
    compress([[1, 2]]),
    Buffer.from("GORILLA"),
    Uint8Array.of(0x1f, 0x8b, 8, 0),
    Uint8Array.of(0x78, 0x9d, 0, 0),
    new Uint8Array(0),
  ]) {
    expect(detectContainer(bytes)).toBeUndefined();
  }
});
