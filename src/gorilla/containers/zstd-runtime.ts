import { MemberReader } from "../../zlib/member-reader.js";
import { skipZstd } from "./zstd-frame.js";

interface RuntimeZlib {
  zstdDecompressSync?: (bytes: Uint8Array, options: { maxOutputLength: number }) => Uint8Array;
}

/**
 * Unpacks one frame of a known length with the runtime's own zstd, which is synchronous only for a
 * whole frame. Returns nothing where there is none, or if it does not give exactly that length. The
 * portable reader then decides, so that an error is the same in every runtime.
 */
export function unpackWithRuntime(frame: Uint8Array, length: number): Uint8Array | undefined {
  const zlib = globalThis.process?.getBuiltinModule?.("node:zlib") as RuntimeZlib | undefined;
  if (!zlib?.zstdDecompressSync) return undefined;
  try {
    if (!isOneFrame(frame)) return undefined;
    const content = zlib.zstdDecompressSync(frame, { maxOutputLength: length });
    // A Buffer may share its memory with others.
    return content.length === length ? new Uint8Array(content) : undefined;
  } catch {
    return undefined;
  }
}

/** The runtime knows nothing of Headgate's limits, and may overlook a cut or bytes after the end. */
function isOneFrame(bytes: Uint8Array): boolean {
  const reader = new MemberReader("zstd", skipZstd);
  Array.from(reader.push(bytes));
  return reader.finished && reader.rest.length === 0;
}
