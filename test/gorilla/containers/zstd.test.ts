import { HeadgateError } from "headgate";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { createUnpacker, pack, unpack } from "../../../src/gorilla/containers/index.js";
import { Xxh64 } from "../../../src/gorilla/containers/xxh64.js";
import { bitsToFlip } from "../../support/effort.js";
import { expectBytes, feed, noise, text, withCode } from "../../zlib/support.js";
import { flipped } from "../support.js";

const frame = (...bytes) => Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, ...bytes);
const read = (bytes) => feed(createUnpacker("zstd"), bytes).output;

/** The start of a repeated alphabet, as `zstd -19` writes it, with a checksum. */
const CHECKED = [
  [0, "KLUv/SQAAQAAmenYUQ=="],
  [3, "KLUv/QRoGQAAMDEyPdckkA=="],
  [31, "KLUv/QRo+QAAMDEyMzQ1Njc4OWFiY2RlZmdoaWprbG0wMTIzNDU2NyAobZo="],
  [32, "KLUv/QRo7QAAuDAxMjM0NTY3ODlhYmNkZWZnaGlqa2xtAQC1mE3xwUuK"],
  [45, "KLUv/QRo7QAAuDAxMjM0NTY3ODlhYmNkZWZnaGlqa2xtAQBVmU0ds/yy"],
  [3000, "KLUv/QRo/QAAuDAxMjM0NTY3ODlhYmNkZWZnaGlqa2xtAQA9p/5sAhTU6qg="],
];

describe("reading", () => {
  it.each(CHECKED)("verifies the checksum of %i bytes", (length, base64) => {
    const packed = Buffer.from(base64, "base64");
    expectBytes(read(packed), Buffer.alloc(length, "0123456789abcdefghijklm"));
    packed[packed.length - 1] ^= 1;
    expect(() => read(packed)).toThrow(/checksum does not match/);
  });

  it("hashes the same however blocks divide the content", () => {
    const [whole, parts, bytes] = [new Xxh64(), new Xxh64(), noise(1000)];
    whole.update(bytes);
    for (let at = 0; at < 1000; at += 13) parts.update(bytes.subarray(at, at + 13));
    expect(parts.low32()).toBe(whole.low32());
  });

  it("follows matches across blocks, in content longer than the window", () => {
    const content = Buffer.alloc(7 << 20, noise(900_001));
    const packed = pack("zstd", content);
    expect(packed.length).toBeLessThan(2 << 20);
    expectBytes(unpack("zstd", packed, content.length), content);
  });

  it("reads many tiny blocks under the largest window", () => {
    const runs = Buffer.alloc(4 * 20_000, Uint8Array.of(0x0a, 0, 0, 7));
    expectBytes(
      read(Buffer.concat([frame(0, 15 << 3), runs, Uint8Array.of(1, 0, 0)])),
      Buffer.alloc(20_000, 7),
    );
  });

  it.each([
    ["a window past the limit", frame(0, (15 << 3) + 1), "LIMIT_EXCEEDED"],
    ["a single segment past the limit", frame(0xa0, 1, 0, 0, 2), "LIMIT_EXCEEDED"],
    ["a content size past the limit", frame(0xc0, 0, 0, 0, 0, 0, 1, 0, 0, 0), "LIMIT_EXCEEDED"],
    ["a dictionary", frame(1, 0, 9), "UNSUPPORTED_FORMAT"],
    ["a reserved bit", frame(8), "CORRUPT"],
    ["a reserved block type", frame(0, 0, 7, 0, 0), "CORRUPT"],
    ["a block larger than the window", frame(0, 0, 3, 0, 1), "CORRUPT"],
    ["less content than declared", frame(0x20, 2, 9, 0, 0, 7), "CORRUPT"],
    ["more content than declared", frame(0x20, 1, 8, 0, 0, 7, 9, 0, 0, 7), "CORRUPT"],
  ])("refuses %s", (_, bytes, code) => {
    expect(() => read(bytes)).toThrow(withCode(code));
  });

  it.each([
    ["matches", 0, 52],
    ["literals", 35, 0],
  ])("refuses a block that asks for gigabytes of %s", (_, literalCode, matchCode) => {
    const block = [0, 255, 255, 255, 0x54, literalCode, 0, matchCode, 1];
    expect(() => read(frame(0, 7 << 3, (block.length << 3) | 5, 0, 0, ...block))).toThrow(
      /holds more than its frame allows/,
    );
  });

  it("throws only its own errors for flipped bits", () => {
    const packed = pack("zstd", text(400));
    const errors = [];
    for (const bit of bitsToFlip(packed)) {
      try {
        unpack("zstd", flipped(packed, bit), 400);
      } catch (error) {
        errors.push(error);
      }
    }
    expect(errors.length).toBeGreaterThan(100);
    expect(errors.filter((error) => !(error instanceof HeadgateError))).toEqual([]);
  }, 30_000);
});

describe("writing", () => {
  /** The containers as they load in a runtime with these built-in modules. */
  async function loadWith(modules) {
    vi.resetModules();
    const containers = await import("../../../src/gorilla/containers/index.js");
    const original = process.getBuiltinModule;
    onTestFinished(() => void (process.getBuiltinModule = original));
    process.getBuiltinModule = modules && ((name) => modules[name] ?? original(name));
    return containers;
  }

  it("prefers the runtime's own zstd", async () => {
    const written = frame(0x20, 1, 9, 0, 0, 7);
    const { chooseContainer, pack } = await loadWith({
      "node:zlib": { zstdCompressSync: () => written },
    });
    expect(chooseContainer("auto")).toBe("zstd");
    expect(pack("zstd", Uint8Array.of(7))).toEqual(written);
  });

  it("uses the optional package otherwise, and declares the content size", async () => {
    const { chooseContainer, pack } = await loadWith({ "node:zlib": {} });
    expect(["auto", "zstd", "zlib"].map(chooseContainer)).toEqual(["zstd", "zstd", "zlib"]);
    const packed = pack("zstd", text(70_000));
    expectBytes(read(packed), text(70_000));
    expect(packed[4] >> 6).toBe(2);
    expect(Buffer.from(packed).readUInt32LE(6)).toBe(70_000);
  });

  it.each([
    ["in a browser", undefined],
    [
      "without the package",
      {
        "node:zlib": {},
        "node:module": {
          createRequire: () => () => {
            throw new Error("Cannot find module");
          },
        },
      },
    ],
  ])("says what to install %s, where auto is zlib", async (_, modules) => {
    const { chooseContainer } = await loadWith(modules);
    expect(chooseContainer("auto")).toBe("zlib");
    expect(() => chooseContainer("zstd")).toThrow(/npm install @toondepauw\/node-zstd/);
  });
});
