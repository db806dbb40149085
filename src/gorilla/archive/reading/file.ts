import { type Bytes, toBytes } from "../../../core/helpers/bytes.js";
import { HeadgateError } from "../../../core/helpers/errors.js";
import { describe } from "../../../core/helpers/options.js";
import type { ArchiveInput, FileHandleLike } from "../types.js";

/** Bytes that can be read at any place. */
export interface RandomAccess {
  readonly size: number;
  /** Gives the bytes from `start` up to but not including `end`, which is within the size. */
  read(start: number, end: number, signal?: AbortSignal): Promise<Uint8Array>;
}

/** Knows each kind of input by its shape. */
export async function openLocal(input: Exclude<ArchiveInput, string | URL>): Promise<RandomAccess> {
  if (typeof input === "object" && input !== null) {
    if ("byteLength" in input) return inMemory(input);
    if ("getFile" in input) return fromBlob(await input.getFile());
    if ("arrayBuffer" in input && "slice" in input) return fromBlob(input);
    if ("stat" in input && "read" in input) return fromHandle(input);
  }
  const message = `Expected bytes, a Blob, a file handle or a URL, got ${describe(input)}`;
  throw new HeadgateError("INVALID_INPUT", message);
}

export function inMemory(input: Bytes): RandomAccess {
  const bytes = toBytes(input);
  return { size: bytes.length, read: (start, end) => Promise.resolve(bytes.subarray(start, end)) };
}

function fromBlob(blob: Blob): RandomAccess {
  return {
    size: blob.size,
    read: async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()),
  };
}

async function fromHandle(handle: FileHandleLike): Promise<RandomAccess> {
  const { size } = await handle.stat();
  return {
    size,
    async read(start, end) {
      const bytes = new Uint8Array(end - start);
      for (let filled = 0; filled < bytes.length;) {
        const { bytesRead } = await handle.read(
          bytes,
          filled,
          bytes.length - filled,
          start + filled,
        );
        if (bytesRead === 0) {
          throw new HeadgateError("RESOURCE_CHANGED", "The file has shrunk since it was opened");
        }
        filled += bytesRead;
      }
      return bytes;
    },
  };
}
