import { Decompress } from "fzstd";
import { corrupt, decoding } from "../../zlib/errors.js";
import { canLimitFzstd, limitFzstd } from "./fzstd-internals.js";
import { streamingHeader } from "./zstd-header.js";

/** Decodes the next block of one frame. */
export type BlockDecoder = (header: Uint8Array, body: Uint8Array) => Uint8Array;

/**
 * Decodes with fzstd. If its work cannot be limited, its public API alone gives the same bytes, but
 * a crafted frame can then take minutes.
 */
export function createBlockDecoder(window: number, maxBlock: number): BlockDecoder {
  let block: Uint8Array = new Uint8Array(0);
  const receive = (decoded: Uint8Array): void => void (block = decoded);
  const fzstd = canLimitFzstd() ? limitFzstd(window, maxBlock, receive) : plain(window, receive);

  return (header, body) => {
    decoding("zstd", () => {
      // Given whole blocks, fzstd keeps a view of every one. Given two parts, it lets them go.
      fzstd.push(header);
      fzstd.push(body);
    });
    if (block.length > maxBlock) throw corrupt("zstd", "a block holds more than its frame allows");
    return block;
  };
}

function plain(window: number, receive: (block: Uint8Array) => void): Decompress {
  const fzstd = new Decompress(receive);
  fzstd.push(streamingHeader(window));
  return fzstd;
}
