import { corrupt } from "../../zlib/errors.js";
import type { ByteCursor, Parser } from "../../zlib/member-reader.js";
import { Xxh64 } from "./xxh64.js";
import { createBlockDecoder } from "./zstd-block-decoder.js";
import { littleEndian, readZstdHeader } from "./zstd-header.js";

const MAX_BLOCK = 0x2_0000;
const RUN_BLOCK = 1;
const RESERVED_BLOCK = 3;

interface ZstdBlock {
  header: Uint8Array;
  body: Uint8Array;
  size: number;
  last: boolean;
}

/** Reads one zstd frame (RFC 8878) a block at a time, and leaves `input` at the byte after it. */
export function* readZstd(input: ByteCursor): Parser {
  const { window, contentSize, hasChecksum } = yield* readZstdHeader(input);
  const maxBlock = Math.min(window, MAX_BLOCK);
  const decode = createBlockDecoder(window, maxBlock);
  const hash = hasChecksum ? new Xxh64() : undefined;
  let length = 0;

  for (let last = false; !last;) {
    const block = yield* readBlock(input, maxBlock);
    last = block.last;
    if (block.size === 0) continue;

    const piece = decode(block.header, block.body);
    length += piece.length;
    if (length > (contentSize ?? Infinity)) {
      throw corrupt("zstd", `it holds more than the ${contentSize} bytes it declares`);
    }
    hash?.update(piece);
    if (piece.length > 0) yield piece;
  }

  if (length < (contentSize ?? 0)) {
    throw corrupt("zstd", `it holds ${length} bytes and declares ${contentSize}`);
  }
  if (hash && hash.low32() !== littleEndian(yield* input.read(4))) {
    throw corrupt("zstd", "its checksum does not match");
  }
}

/** Passes over one frame without decoding it, and checks its structure and its limits. */
export function* skipZstd(input: ByteCursor): Parser {
  const { window, hasChecksum } = yield* readZstdHeader(input);
  for (let last = false; !last;) ({ last } = yield* readBlock(input, Math.min(window, MAX_BLOCK)));
  if (hasChecksum) yield* input.read(4);
}

function* readBlock(input: ByteCursor, maxBlock: number): Parser<ZstdBlock> {
  const header = yield* input.read(3);
  const type = (header[0] >> 1) & 3;
  const size = littleEndian(header) >> 3;
  if (type === RESERVED_BLOCK) throw corrupt("zstd", "a block has the reserved type");
  if (size > maxBlock) throw corrupt("zstd", "a block is larger than its frame allows");
  const body = yield* input.read(type === RUN_BLOCK ? 1 : size);
  return { header, body, size, last: (header[0] & 1) === 1 };
}
