import { Inflate } from "fflate";
import { noteAllocation } from "./collector.js";
import { corrupt, decoding } from "./errors.js";
import { type Cursor, MAX_PIECE, type Parser } from "./member-reader.js";

/**
 * fflate inflates all it is given at once, up to 1,032 bytes for each, so it gets slices. Their
 * size follows the data's ratio, and the largest caps a step at about 8 MiB. It must stay under
 * 16 KiB: fflate drops output after 131,072 literals in a row within one push.
 */
const MIN_SLICE = 128;
const MAX_SLICE = 8192;

/** fflate's private state, the only record of where a stream ends. Its version is pinned for it. */
interface Internals {
  /** Input not yet used. */
  p: Uint8Array;
  /** `f`: the last block has begun. `l`: set inside a Huffman block. `p`: bits used of `p[0]`. */
  s: { f?: number; l?: Uint16Array | null; p?: number };
}

/**
 * Inflates one raw deflate stream (RFC 1951), and leaves `input` at the byte after it. The format
 * has no checksum, so only damage that breaks its structure is an error.
 */
export function* inflateRaw(input: Cursor, dictionary?: Uint8Array): Parser {
  let output: Uint8Array = new Uint8Array(0);
  const inflate = new Inflate({ dictionary }, (bytes) => (output = bytes));
  const internals = inflate as unknown as Internals;
  const state = internals.s;

  for (let size = MIN_SLICE; !state.f || state.l;) {
    while (input.bytes.length === 0) yield;
    // fflate copies an unfinished stored block at every push, so it gets the remainder in one.
    const missing = missingFromStoredBlock(internals);
    const before = input.bytes;
    const slice = missing > 0 ? yield* input.read(missing) : input.take(size);
    decoding("deflate", () => inflate.push(slice));
    // For the working buffers that fflate has just dropped. Much more makes V8 grow its own heap.
    noteAllocation(output.length / 2);

    if (missing === 0) {
      if (state.f && !state.l) {
        const unused = internals.p.length - (state.p ? 1 : 0);
        input.bytes = before.subarray(slice.length - unused);
      }
      const fitting = Math.floor((slice.length * MAX_PIECE) / (output.length + 1));
      size = Math.max(MIN_SLICE, Math.min(fitting, size * 2, MAX_SLICE));
    }
    for (let at = 0; at < output.length; at += MAX_PIECE) yield output.subarray(at, at + MAX_PIECE);
  }
}

/** How many bytes fflate lacks of the stored block that it waits at, or 0 if it is elsewhere. */
function missingFromStoredBlock({ p: pending, s: state }: Internals): number {
  const bit = state.p ?? 0;
  const start = ((bit + 3 + 7) >> 3) + 4;
  if (state.l || pending.length < start) return 0;
  const type = ((pending[0] | (pending[1] << 8)) >> (bit + 1)) & 3;
  if (type !== 0) return 0;
  const length = pending[start - 4] | (pending[start - 3] << 8);
  const complement = pending[start - 2] | (pending[start - 1] << 8);
  // fflate ignores the complement. Unchecked, a damaged length could stall a live stream.
  if ((length ^ complement) !== 0xffff) throw corrupt("deflate", "invalid stored block length");
  return start + length - pending.length;
}
