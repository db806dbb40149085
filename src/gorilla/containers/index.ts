import { zlibSync } from "fflate";
import { corrupt } from "../../zlib/errors.js";
import { inflateRaw } from "../../zlib/inflate-raw.js";
import { MemberReader } from "../../zlib/member-reader.js";
import { isZlibHeader, readZlib } from "../../zlib/zlib-framing.js";
import { readZstd } from "./zstd-frame.js";
import { isZstdMagic } from "./zstd-header.js";
import { unpackWithRuntime } from "./zstd-runtime.js";
import { canWriteZstd, zstdWriter } from "./zstd-writer.js";

/** A general-purpose compression format wrapped around encoded bytes. */
export type Container = "zlib" | "zstd";

/** Unpacks one member from input cut anywhere. Damage throws a `HeadgateError`. */
export interface Unpacker {
  /** Adds input, and unpacks it in pieces of at most 128 KiB as the result is iterated. */
  push(bytes: Uint8Array): Iterable<Uint8Array>;
  /** Whether the member has ended and passed its checks. */
  readonly finished: boolean;
  /** The input after the member's end. It may be a view of the last chunk. */
  readonly rest: Uint8Array;
}

/** The container that starts with these four bytes, if any does. */
export function detectContainer(prefix: Uint8Array): Container | undefined {
  if (isZstdMagic(prefix)) return "zstd";
  return isZlibHeader(prefix) ? "zlib" : undefined;
}

/** The container to write for a `compression` option. Throws if it cannot be written here. */
export function chooseContainer(option: Container | "auto"): Container {
  if (option === "auto") return canWriteZstd() ? "zstd" : "zlib";
  if (option === "zstd") zstdWriter();
  return option;
}

/** Compresses bytes into one zlib stream or zstd frame. */
export function pack(container: Container, bytes: Uint8Array): Uint8Array {
  return container === "zlib" ? zlibSync(bytes) : zstdWriter()(bytes);
}

/** Unpacks bytes that must be exactly one member holding exactly `length` bytes. */
export function unpack(container: Container, bytes: Uint8Array, length: number): Uint8Array {
  const unpacked = container === "zstd" ? unpackWithRuntime(bytes, length) : undefined;
  if (unpacked) return unpacked;

  const reader = createReader(container);
  const content = new Uint8Array(length);
  let filled = 0;
  for (const piece of reader.push(bytes)) {
    if (piece.length > length - filled) {
      throw corrupt(container, `it holds more than the ${length} bytes expected`);
    }
    content.set(piece, filled);
    filled += piece.length;
  }
  reader.end();
  if (filled < length) throw corrupt(container, `it holds ${filled} bytes, not ${length}`);
  if (reader.rest.length > 0) throw corrupt(container, "other bytes follow its end");
  return content;
}

export function createUnpacker(container: Container): Unpacker {
  return createReader(container);
}

function createReader(container: Container): MemberReader {
  return new MemberReader(container, (input) =>
    container === "zlib" ? readZlib(input, inflateRaw) : readZstd(input),
  );
}
