import * as zlib from "node:zlib";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { canLimitFzstd } from "../../../src/gorilla/containers/fzstd-internals.js";
import { pack, unpack } from "../../../src/gorilla/containers/index.js";
import { expectBytes, noise, text, withCode } from "../../zlib/support.js";

describe("fzstd's private state", () => {
  it("is there in the installed version", () => {
    expect(canLimitFzstd()).toBe(true);
  });

  it("is not needed to read", async () => {
    const { Decompress } = await import("fzstd");
    class Sealed {
      #inner;
      constructor(receive) {
        this.#inner = new Decompress(receive);
      }
      push(bytes) {
        this.#inner.push(bytes);
      }
    }
    vi.resetModules();
    vi.doMock("fzstd", () => ({ Decompress: Sealed }));
    onTestFinished(() => vi.doUnmock("fzstd"));
    const internals = await import("../../../src/gorilla/containers/fzstd-internals.js");
    const { createUnpacker } = await import("../../../src/gorilla/containers/index.js");
    const read = (bytes) => Buffer.concat([...createUnpacker("zstd").push(bytes)]);

    expect(internals.canLimitFzstd()).toBe(false);
    for (const content of [text(1), text(5000), Buffer.alloc(3 << 20, noise(300_001))])
      expectBytes(read(pack("zstd", content)), content);
    // Five bytes in a frame whose blocks may hold four.
    const overrun = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 4, 0x1d, 0, 0, 0x29, 7, 0);
    expect(() => read(overrun)).toThrow(/more than its frame allows/);
  });
});

describe("the runtime's own zstd", () => {
  const content = text(700);
  const packed = pack("zstd", content);

  function provide(zstdDecompressSync) {
    const spy = vi.spyOn(process, "getBuiltinModule").mockReturnValue({ zstdDecompressSync });
    onTestFinished(() => spy.mockRestore());
    return zstdDecompressSync;
  }

  it("unpacks a frame of a known length, and no more than that", () => {
    const native = provide(vi.fn(zlib.zstdDecompressSync ?? (() => content)));
    expectBytes(unpack("zstd", packed, 700), content);
    expect(native).toHaveBeenCalledExactlyOnceWith(packed, { maxOutputLength: 700 });
    expect(native).toHaveReturned();
  });

  it.each([
    ["TRUNCATED", packed.subarray(0, -1)],
    ["CORRUPT", Buffer.concat([packed, packed])],
    ["LIMIT_EXCEEDED", Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0, 16 << 3, 1, 0, 0)],
  ])("never sees a frame that is %s", (code, bytes) => {
    const native = provide(vi.fn(() => content));
    expect(() => unpack("zstd", bytes, 700)).toThrow(withCode(code));
    expect(native).not.toHaveBeenCalled();
  });

  it("leaves the error to the portable reader", () => {
    provide((_, { maxOutputLength }) => {
      if (maxOutputLength < 700) throw new RangeError("too large");
      return content;
    });
    expect(() => unpack("zstd", packed, 699)).toThrow(/more than the 699 bytes/);
    expect(() => unpack("zstd", packed, 701)).toThrow(/700 bytes, not 701/);
  });
});
